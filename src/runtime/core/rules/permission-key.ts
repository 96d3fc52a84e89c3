const escape = (part: string | number | bigint): string => String(part).replace(/[:\\]/g, '\\$&')

/** A key of a `PermissionMap`: `[scope:]action:resource[:id]`, with `:` and `\` escaped in each part. */
export function permissionKey(action: string, resource: string, id?: string | number | bigint, scope?: string): string {
  return [scope, action, resource, id].filter(part => part !== undefined).map(escape).join(':')
}
