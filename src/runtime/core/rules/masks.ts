import type { Mask, Masked } from '../types'
import { isList, isRecord, readKey } from '../base/values'

/** What any of the masks grants. */
export function uniteMasks(masks: readonly Mask[]): Mask {
  return Object.fromEntries([...new Set(masks.flatMap(Object.keys))].map((field) => {
    const grants = masks.map(mask => readKey(mask, field))
    return [field, grants.includes(true) || (grants.some(isRecord) && uniteMasks(grants.filter(isRecord) as Mask[]))]
  }))
}

function pick(value: unknown, mask: Mask): unknown {
  if (isList(value)) return value.map(item => pick(item, mask)).filter(item => item !== undefined)
  // A nested mask names fields, so it grants nothing of a value that has none.
  if (!isRecord(value)) return value === null ? null : undefined
  return Object.fromEntries(Object.entries(mask).flatMap(([field, grant]) => {
    const kept = grant === true ? readKey(value, field) : isRecord(grant) ? pick(readKey(value, field), grant as Mask) : undefined
    return kept === undefined ? [] : [[field, kept]]
  }))
}

/**
 * A copy of the record, or of each record in a list, with only the fields that the mask grants.
 * An allowed decision has no mask when it covers every field, so no mask returns the record itself.
 */
export function applyReadMask<T extends object>(record: T, mask: Mask | undefined): Masked<T> {
  return (mask === undefined ? record : pick(record, mask ?? {})) as Masked<T>
}

function collect(value: unknown, grant: unknown, path: string, found: Set<string>): void {
  if (grant === true) return
  if (isRecord(grant) && isList(value)) {
    for (const item of value) collect(item, isList(item) ? false : grant, path, found)
  }
  else if (isRecord(grant) && Object.prototype.toString.call(value) === '[object Object]') {
    for (const [field, change] of Object.entries(value as object)) collect(change, readKey(grant, field), path ? `${path}.${field}` : field, found)
  }
  // Anything else replaces the whole value, fields outside the mask included.
  else found.add(path || '*')
}

/** The dotted paths in `changes` that the mask does not grant. `*` stands for changes that are not an object. */
export function forbiddenFields(changes: unknown, writeMask: Mask | undefined): string[] {
  const found = new Set<string>()
  if (writeMask !== undefined && changes !== undefined) collect(changes, writeMask, '', found)
  return [...found]
}
