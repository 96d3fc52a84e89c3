// duck-iam's hooks see one list of roles: those that are held everywhere, and those of the request's scope.
import { isList, isPlainObject } from '../../core/internal'
import type { AccessRequest, EngineHooks, HookRequest, Subject } from '../../iam'

export function rolesInScope({ scopedRoles = [] }: Subject, scope: string | undefined): string[] {
  return scopedRoles.filter(held => held.scope === scope).map(held => held.role)
}

function withOneList(request: HookRequest): HookRequest {
  const { subject, scope } = request
  const roles = [...new Set([...subject.roles, ...rolesInScope(subject, scope)])]
  return { ...request, subject: { ...subject, roles } }
}

/** Only the roles that the hook leaves count. One that came from a scope still counts in that scope alone. */
async function beforeEvaluate(hooks: EngineHooks, request: HookRequest): Promise<AccessRequest> {
  const { subject, scope } = request
  const fromScope = rolesInScope(subject, scope).filter(role => !subject.roles.includes(role))
  const left = await hooks.beforeEvaluate!(withOneList(request))
  // The engine refuses what is malformed.
  if (!isList(left?.subject?.roles)) return left
  const roles = left.subject.roles.filter(role => !fromScope.includes(role))
  const scopedRoles = left.subject.roles.filter(role => fromScope.includes(role)).map(role => ({ role, scope: scope! }))
  return { ...left, subject: { ...left.subject, roles, scopedRoles } }
}

export function adaptHooks(hooks: EngineHooks): EngineHooks {
  const adapted: Required<EngineHooks> = {
    beforeEvaluate: request => beforeEvaluate(hooks, request),
    afterEvaluate: (request, decision) => hooks.afterEvaluate!(withOneList(request), decision),
    onDeny: (request, decision) => hooks.onDeny!(withOneList(request), decision),
    onError: (error, request) => hooks.onError!(error, withOneList(request)),
    onChange: change => hooks.onChange!(change),
  }
  const adapt = (name: keyof EngineHooks): unknown => typeof hooks[name] === 'function' ? adapted[name] : hooks[name]
  const names = Object.keys(adapted) as (keyof EngineHooks)[]
  // A misspelt key, and a hook that is no function, stay for the engine to refuse.
  const others = isPlainObject(hooks as unknown) ? hooks : {}
  return { ...others, ...Object.fromEntries(names.map(name => [name, adapt(name)])) }
}
