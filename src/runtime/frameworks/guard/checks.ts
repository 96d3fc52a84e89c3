import { UNLOADED } from '../../core/internal'
import type { Environment, PermissionCheck, PermissionMap } from '../../iam'
import { ASK } from '../../iam/internal'
import type { EngineLike } from '../../iam/internal'
import { environmentOf, isNobody } from './inputs'
import type { Client } from './inputs'
import type { UserId } from './types'

/** These checks see no request, so a rule that tests the client cannot be ruled out. */
const UNSEEN: Client = { userAgent: UNLOADED }

/** One check, for a server component or an action. The record is not loaded. No user and a failure both give false. */
export async function checkAccess<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  userId: UserId,
  action: NoInfer<TAction>,
  resource: NoInfer<TResource>,
  resourceId?: string | number,
  scope?: NoInfer<TScope>,
  environment?: Environment,
): Promise<boolean> {
  if (isNobody(userId)) return false
  const target = { type: resource, id: resourceId }
  const asking = engine[ASK](userId, action, target, environmentOf(environment, UNSEEN), scope)
  return asking.then(decision => decision.allowed, () => false)
}

/** A map for display, as `engine.permissions` gives. With no user it is empty. */
export async function getPermissions<
  TAction extends string,
  TResource extends string,
  TRole extends string,
  TScope extends string,
>(
  engine: EngineLike<TAction, TResource, TRole, TScope>,
  userId: UserId,
  checks: readonly NoInfer<PermissionCheck<TAction, TResource, TScope>>[],
  environment?: Environment,
): Promise<PermissionMap> {
  return isNobody(userId) ? {} : engine.permissions(userId as string, checks, environmentOf(environment, UNSEEN))
}
