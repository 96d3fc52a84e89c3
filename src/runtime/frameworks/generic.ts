// For a framework that has no entry of its own.
import type { Environment } from '../iam'
import type { EngineLike } from '../iam/internal'
import { checkAccess } from './guard/checks'
import { environmentOf } from './guard/inputs'
import type { UserId } from './guard/types'

export { getPermissions as generatePermissionMap } from './guard/checks'
export { METHOD_ACTION_MAP } from './guard/demands'

/** Checks for one subject, on records that are not loaded. No user and a failure both give false. */
export function createSubjectCan<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  subjectId: UserId,
  environment?: Environment,
): (action: TAction, resource: TResource, resourceId?: string | number, scope?: TScope) => Promise<boolean> {
  return (action, resource, resourceId, scope) =>
    checkAccess(engine, subjectId, action, resource, resourceId, scope, environment)
}

interface AnyRequest {
  ip?: string
  headers?: Headers | Record<string, string | string[] | undefined>
}

/** `{ ip, userAgent, timestamp }`. No forwarding header is read, so a request without `ip` has no address. */
export function extractEnvironment({ ip, headers = {} }: AnyRequest): Environment {
  const userAgent = typeof headers.get === 'function' ? headers.get('user-agent') : Reflect.get(headers, 'user-agent')
  return environmentOf(undefined, { ip: ip || undefined, userAgent })
}
