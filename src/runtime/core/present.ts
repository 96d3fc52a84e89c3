import { readKey } from './base/fields'
import { isScalar } from './base/scalars'
import { checkKeys, kindName, refuse } from './base/validate'
import { isList, isRecord, isText, isTextList, isThenable } from './base/values'
import { parentLinksOf } from './parent-fields'
import type { ParentRules } from './parent-fields'
import { ANSWERS, applyReadMask } from './rules/masks'
import type { Decision, Mask, PresentOptions } from './types'

type Row = Record<string, unknown>

export interface Presenting extends ParentRules {
  /** Development only. Hears of each row that a mask has been applied to. */
  readonly onMasked?: (resource: string, row: Row, shown: Row, options: Required<PresentOptions>) => void
}

export type Present = (resource: string, rows: unknown, options?: PresentOptions) => unknown

function parseOptions(options: PresentOptions): Required<PresentOptions> {
  checkKeys(options, ['answers', 'readAction'], 'invalid-input', 'The options of present()')
  const { answers = [], readAction = 'read' } = options
  if (!isTextList(answers)) {
    refuse('invalid-input', 'present(), answers', `expected a list of actions, but got ${kindName(answers)}.`)
  }
  return { answers, readAction }
}

/** What would be sent of an object. An ORM's instance keeps its fields out of a plain copy. */
function copyOf(row: Row): Row {
  const data: unknown = typeof row.toJSON === 'function' ? row.toJSON() : row
  return { ...data as object }
}

/**
 * `shown` with what lies at the path replaced, in each item of a list on the way. `whole` is the same value before
 * any mask, from which the replacement is made.
 */
function replaceAt(shown: unknown, whole: unknown, path: readonly string[], replace: Replace): unknown {
  if (shown == null) return shown
  if (isList(shown)) {
    // A mask drops the items that are no objects.
    const items = isList(whole) && whole.length !== shown.length ? whole.filter(item => item === null || isList(item) || isRecord(item)) : whole
    return shown.map((item, index) => replaceAt(item, readKey(items, String(index)), path, replace))
  }
  const [key, ...rest] = path
  if (key === undefined) return replace(shown, whole)
  if (!isRecord(shown)) return shown
  const copy = copyOf(shown)
  return key in copy ? { ...copy, [key]: replaceAt(copy[key], readKey(whole, key), rest, replace) } : copy
}

type Replace = (shown: unknown, whole: unknown) => unknown

const answerOf = ({ allowed, writeMask }: Decision): boolean | Mask => allowed && (writeMask ?? true)

export function createPresent({ check, rulesWithParents, onMasked }: Presenting): Present {
  /** `shown` is what the masks above have left of the row. `seen` are the rows above, since parents can form a circle. */
  function visiblePart(resource: string, row: unknown, shown: unknown, readAction: string, seen: readonly unknown[]): Row | null {
    const decision = !seen.includes(row) && row != null && check(readAction, resource, row)
    if (!decision || !decision.allowed) return null
    let visible: unknown = applyReadMask(shown as Row, decision.readMask)
    for (const link of parentLinksOf(resource, rulesWithParents)) {
      visible = replaceAt(visible, row, link.path!, (part, parent) => {
        // An id in a parent's place tells no more than the row's own field does.
        return isRecord(part) && !isScalar(part) ? visiblePart(link.resource, parent, part, readAction, [...seen, row]) : part
      })
    }
    return visible as Row
  }

  function presentRow(resource: string, row: unknown, options: Required<PresentOptions>): Row | null {
    const visible = visiblePart(resource, row, row, options.readAction, [])
    if (!visible) return null
    if (visible !== row) onMasked?.(resource, row as Row, visible, options)
    if (!options.answers.length && !(ANSWERS in visible)) return visible

    // Answers that came with the row are not ours, and a page would believe them.
    const { [ANSWERS]: _, ...fields } = copyOf(visible)
    const answers = options.answers.map(action => [action, answerOf(check(action, resource, row))])
    return answers.length ? { ...fields, [ANSWERS]: Object.fromEntries(answers) } : fields
  }

  return (resource, rows, given = {}) => {
    if (!isText(resource)) refuse('invalid-input', 'present()', `the resource comes first, as in present('post', rows).`)
    const options = parseOptions(given)
    if (isThenable(rows)) refuse('invalid-input', 'present()', 'it got a promise or a query. Await it first.')
    if (!isList(rows)) return presentRow(resource, rows, options)
    return rows.map(row => presentRow(resource, row, options)).filter(row => row !== null)
  }
}
