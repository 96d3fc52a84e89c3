import { isText } from '../base/values'

export const MAX_NAME_LENGTH = 512

/** Whether a check may ask about this action or resource. */
export const isName = (name: unknown): boolean => isText(name) && name !== '' && name.length <= MAX_NAME_LENGTH

/** A `*` must be the whole name or its last segment. */
export const isWildcard = (pattern: string): boolean => /^(?:[^*]+[.:])?\*$/.test(pattern)

/** Every pattern that matches a name: itself, `*`, and `*` after each `.` or `:` in it. */
export function patternsOf(name: string): string[] {
  const patterns = [name, '*']
  for (let i = 1; i < name.length; i++) {
    if (name[i - 1] === '.' || name[i - 1] === ':') patterns.push(`${name.slice(0, i)}*`)
  }
  return patterns
}

export function overlap(some: readonly unknown[], others: readonly unknown[]): boolean {
  return some.some(pattern => others.includes(pattern))
}

export const covers = (patterns: readonly unknown[], name: string): boolean => overlap(patternsOf(name), patterns)

/** Whether some name is matched by a pattern of each list. */
export function intersect(some: readonly string[], others: readonly string[]): boolean {
  return some.some(pattern => covers(others, pattern)) || others.some(pattern => covers(some, pattern))
}

/** Promises, JSON and Vue probe these keys on any object, so `can.…` must not answer them. */
export const isProbedKey = (key: string): boolean => /^(?:then$|toJSON$|__v_)/.test(key)

/** A key of a `PermissionMap`: `[scope:]action:resource[:id]`, with `:` and `\` escaped in each part. */
export function permissionKey(action: string, resource: string, id?: string | number | bigint, scope?: string): string {
  return [scope, action, resource, id]
    .filter(part => part !== undefined)
    .map(part => String(part).replace(/[:\\]/g, '\\$&'))
    .join(':')
}
