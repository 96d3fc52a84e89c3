import { readKey } from '../base/fields'
import { kindName, refuse } from '../base/validate'
import { isList, isRecord, isText, isThenable } from '../base/values'
import type { Mask, Masked, MaskedChanges } from '../types'

function uniteGrants(grants: readonly unknown[]): boolean | Mask {
  if (grants.includes(true)) return true
  const nested = grants.filter(isRecord) as Mask[]
  return nested.length > 0 && uniteMasks(nested)
}

/** What any of the masks grants. */
export function uniteMasks(masks: readonly Mask[]): Mask {
  const fields = [...new Set(masks.flatMap(Object.keys))]
  return Object.fromEntries(fields.map(field => [field, uniteGrants(masks.map(mask => readKey(mask, field)))]))
}

function pickField(record: object, field: string, grant: unknown): unknown {
  if (grant === true) return readKey(record, field)
  return isRecord(grant) ? pick(readKey(record, field), grant as Mask) : undefined
}

function pick(value: unknown, mask: Mask): unknown {
  if (isList(value)) return value.map(item => pick(item, mask)).filter(item => item !== undefined)
  // A nested mask names fields, so it grants nothing of a value that has none.
  if (!isRecord(value)) return value === null ? null : undefined
  const picked = Object.entries(mask).map(([field, grant]) => [field, pickField(value, field, grant)])
  return Object.fromEntries(picked.filter(([, kept]) => kept !== undefined))
}

/**
 * A copy of the record, or of each record in a list, with only the fields that the mask grants.
 * An allowed decision has no mask when it covers every field, so no mask returns the record itself.
 */
export function applyReadMask<T extends object>(record: T, mask: Mask | undefined): Masked<T> {
  return (mask === undefined ? record : pick(record, mask ?? {})) as Masked<T>
}

/** Unlike a map, a file or a date, such an object shows all its data as keys. */
const hasPlainFields = (value: unknown): value is object => Object.prototype.toString.call(value) === '[object Object]'

function collectForbidden(value: unknown, grant: unknown, path: string, found: Set<string>): void {
  if (grant === true) return
  if (isRecord(grant) && isList(value)) {
    for (const item of value) collectForbidden(item, isList(item) ? undefined : grant, path, found)
  }
  else if (isRecord(grant) && hasPlainFields(value)) {
    for (const [field, change] of Object.entries(value)) {
      collectForbidden(change, readKey(grant, field), path ? `${path}.${field}` : field, found)
    }
  }
  // Anything else replaces the whole value, fields outside the mask included.
  else found.add(path || '*')
}

/** The dotted paths in `changes` that the mask does not grant. `*` stands for changes that are not an object. */
export function forbiddenFields(changes: unknown, writeMask: Mask | undefined): string[] {
  const found = new Set<string>()
  if (writeMask !== undefined && changes !== undefined) collectForbidden(changes, writeMask, '', found)
  return [...found]
}

/** Whether a mask grants all that lies at a dotted path. No mask grants every field. */
export function coversField(mask: Mask | undefined, field: string): boolean {
  const step = (grant: unknown, key: string): unknown => grant === true || readKey(grant, key)
  return isText(field) && field !== '' && field.split('.').reduce(step, mask ?? true) === true
}

/** The key under which a presented row carries its answers. */
export const ANSWERS = '_can'

/** Undefined if nothing of the value may be written. */
function keepWritable(value: unknown, grant: unknown): unknown {
  if (grant === true) return value
  if (!isRecord(grant)) return undefined
  if (isList(value)) {
    const items = value.map(item => isList(item) ? undefined : keepWritable(item, grant))
    // Without one of its items, the list would be another.
    return items.includes(undefined) ? undefined : items
  }
  if (!hasPlainFields(value)) return undefined
  const kept = Object.entries(value).flatMap(([field, change]) => {
    const fieldGrant = readKey(grant, field)
    const part = keepWritable(change, fieldGrant)
    // Written to the record, an empty object would erase the fields that the mask protects.
    const isEmptied = fieldGrant !== true && isRecord(part) && !Object.keys(part).length
    return part === undefined || isEmptied ? [] : [[field, part]]
  })
  return Object.fromEntries(kept)
}

/**
 * A copy of the changes with only what the mask grants, and never `_can`, so that a form can send its whole state.
 * No mask keeps every field.
 */
export function applyWriteMask<T extends object>(changes: T, writeMask: Mask | undefined): MaskedChanges<T> {
  if (!hasPlainFields(changes) || isThenable(changes)) {
    refuse('invalid-input', 'applyWriteMask()', `expected the changes as a plain object, but got ${kindName(changes)}.`)
  }
  const fields = Object.fromEntries(Object.entries(changes).filter(([field]) => field !== ANSWERS))
  return (writeMask === undefined ? fields : keepWritable(fields, writeMask ?? {})) as MaskedChanges<T>
}
