// The parents in a row, which go through the rules of their own resource.
import { readKey } from './base/fields'
import { isScalar } from './base/scalars'
import { isList, isRecord } from './base/values'
import type { Check } from './decisions/fields'
import { coversField } from './rules/masks'
import { covers } from './rules/names'
import { parentLinksIn } from './rules/parents'
import type { ParentLink } from './rules/parents'
import type { Rule } from './rules/rule'

export interface ParentRules {
  readonly check: Check
  /** Of every role: a route loads a parent for whoever asks. */
  readonly rulesWithParents: readonly Rule[]
}

/** Each place in a record of this resource where a rule looks for a parent. */
export function parentLinksOf(resource: string, rulesWithParents: readonly Rule[]): ParentLink[] {
  const links = rulesWithParents.filter(rule => covers(rule.resources, resource)).flatMap(rule => parentLinksIn(rule.condition))
  return [...new Map(links.filter(link => link.path).map(link => [JSON.stringify([link.path, link.resource]), link])).values()]
}

/** A parent, and the keys of a field inside it. With no keys, the field holds the whole parent. */
type Reached = [parent: object, keys: readonly string[]]

/** The parents at `path` that the field with these keys leads into, or holds. */
function parentsReached(value: unknown, path: readonly string[], keys: readonly string[]): Reached[] {
  if (isList(value)) {
    const isIndex = /^\d+$/.test(keys[0] ?? '')
    return isIndex ? parentsReached(readKey(value, keys[0]!), path, keys.slice(1)) : value.flatMap(item => parentsReached(item, path, keys))
  }
  if (!isRecord(value) || isScalar(value)) return []
  if (!path.length) return [[value, keys]]
  if (keys.length && keys[0] !== path[0]) return []
  return parentsReached(readKey(value, path[0]!), path.slice(1), keys.slice(1))
}

/** Whether each parent that a field of the row reaches may be read that far, as `present` would leave it. */
export function parentsShowField({ check, rulesWithParents }: ParentRules, readAction: string, resource: string, row: unknown, field: string): boolean {
  function parentsShow(resource: string, row: unknown, keys: readonly string[], seen: readonly unknown[]): boolean {
    return parentLinksOf(resource, rulesWithParents).every(link => parentsReached(row, link.path!, keys).every(([parent, rest]) => {
      const decision = !seen.includes(parent) && check(readAction, link.resource, parent)
      if (!decision || !decision.allowed) return false
      const isCovered = rest.length ? coversField(decision.readMask, rest.join('.')) : !decision.readMask
      return isCovered && parentsShow(link.resource, parent, rest, [...seen, parent])
    }))
  }
  return parentsShow(resource, row, field.split('.'), [row])
}
