import { isList, isText } from '../core/internal'
import { isSnapshot } from '../display/sources'
import type { PermissionChecker } from './checker'

/** The reverse of `permissionKey`. */
function partsOf(key: string): string[] {
  return Array.from(key.match(/(?:\\.|[^\\:])+/g) ?? [], part => part.replace(/\\(.)/g, '$1'))
}

/** A key of three parts does not say whether it has a scope or an id, so both are tried. */
function actionIn(key: string, resource: string): string[] {
  const parts = partsOf(key)
  if (parts.length < 4 && parts[1] === resource) return [parts[0]!]
  return parts[2] === resource ? [parts[1]!] : []
}

/** The allowed actions on a resource, or on one of its records. A snapshot may give a wildcard, such as `*`. */
export function allowedActions({ permissions, can }: PermissionChecker, resource: string): string[] {
  if (!isSnapshot(permissions)) {
    const granted = Object.keys(permissions).filter(key => permissions[key] === true)
    return [...new Set(granted.flatMap(key => actionIn(key, resource)))]
  }
  const rules = isList(permissions.rules) ? permissions.rules as { actions?: unknown }[] : []
  const named = new Set(rules.flatMap(rule => rule?.actions).filter(isText))
  return [...named].filter(action => can(action, resource))
}
