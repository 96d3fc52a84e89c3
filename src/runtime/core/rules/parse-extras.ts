import { isNear } from '../base/nearest'
import { MAX_CONDITION_DEPTH, isPlainObject, kindName, refuse } from '../base/validate'
import { isList, isText } from '../base/values'
import type { Mask, RuleExtras } from '../types'

export const EXTRAS: readonly string[] = ['id', 'reason', 'otherwise', 'readMask', 'writeMask', 'attrs']

const TEXTS = ['id', 'reason', 'otherwise'] as const

export function fail(place: string, problem: string): never {
  refuse('invalid-rule', place, problem)
}

function checkDepth(depth: number, what: string, place: string): void {
  if (depth <= MAX_CONDITION_DEPTH) return
  refuse('limit-exceeded', place, `${what} may be nested ${MAX_CONDITION_DEPTH} deep at most.`)
}

export function parseMask(mask: unknown, place: string, depth = 1): Mask {
  if (!isPlainObject(mask)) {
    fail(place, `expected a mask such as { title: true }, but got ${kindName(mask)}. `
    + 'For every field, leave the mask out.')
  }
  checkDepth(depth, 'masks', place)
  return Object.fromEntries(Object.entries(mask).map(([field, grant]) => {
    if (field === '__proto__') fail(place, '"__proto__" cannot be a field.')
    return [field, typeof grant === 'boolean' ? grant : parseMask(grant, `${place}.${field}`, depth + 1)]
  }))
}

/** Every subject's decision holds the same `attrs`, so nobody may change them. */
function frozenCopy(value: unknown, place: string, depth = 1): unknown {
  checkDepth(depth, 'attrs', place)
  const copy = (item: unknown): unknown => frozenCopy(item, place, depth + 1)
  if (isList(value)) return Object.freeze(value.map(copy))
  if (!isPlainObject(value)) return value
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)])))
}

export function parseExtras(written: Record<string, unknown>, place: string): RuleExtras {
  const extras: RuleExtras = {}
  for (const key of TEXTS) {
    const text = written[key]
    if (isText(text)) extras[key] = text
    else if (text !== undefined) fail(`${place}.${key}`, `expected text, but got ${kindName(text)}.`)
  }
  if (extras.otherwise !== undefined && written.effect === 'deny') {
    fail(`${place}.otherwise`, 'it says why an allow did not hold. A deny has a reason.')
  }
  for (const key of ['readMask', 'writeMask'] as const) {
    // A mask that is present but undefined is a typo, and would grant every field.
    if (!(key in written)) continue
    if (written.effect === 'deny') {
      fail(`${place}.${key}`, 'a deny refuses the whole record, and takes no mask. Put the mask on the allow.')
    }
    extras[key] = parseMask(written[key], `${place}.${key}`)
  }
  const { attrs } = written
  if (attrs !== undefined) {
    if (!isPlainObject(attrs)) fail(`${place}.attrs`, `expected an object, but got ${kindName(attrs)}.`)
    extras.attrs = frozenCopy(attrs, `${place}.attrs`) as RuleExtras['attrs']
  }
  return extras
}

/** Whether the third argument of `allow` or `deny` is meant as a condition. As extras, `{ id: '$ctx.id' }` would grant always. */
export function looksLikeCondition(extras: unknown): boolean {
  if (typeof extras === 'function') return true
  return isPlainObject(extras) && Object.entries(extras).some(([key, value]) => {
    const isTest = isList(value) || (isText(value) && /^\$(?:ctx|env|record)\.\S+$/.test(value))
    if (EXTRAS.includes(key)) return isTest && (TEXTS as readonly string[]).includes(key)
    return isTest || !EXTRAS.some(extra => isNear(key, extra))
  })
}
