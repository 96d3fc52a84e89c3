import { checkKeys, kindName, refuse } from '../../core/internal'
import type { Reporter } from '../../core/internal'
import { requireFeature } from '../base/features'
import { idAsText, idProblem } from '../base/ids'
import type { Options } from '../loading/options'
import type { Store } from '../loading/store'
import type { EngineAdmin, TenantAdmin } from '../types'
import { assignRole, listHolders, revokeRole, rolesAssignedIn } from './assignments'
import { getAttributes, setAttributes } from './attributes'
import { AdminCall } from './call'
import type { Surroundings, Tenant } from './call'
import { exportAll, exportTenant } from './export'
import { importData } from './import'
import { textOf } from './input'
import { deletePolicy, savePolicy } from './policies'
import { deleteRole, getRoleIn, rolesIn, saveRole } from './roles'
import { ownRules, policyShelf, roleShelf } from './shelf'

export interface Admins {
  readonly shared: EngineAdmin
  readonly forTenant: (scope: unknown, ...options: [options?: unknown]) => TenantAdmin
}

type Run = <T>(work: (call: AdminCall) => Promise<T>) => Promise<T>

type Differing = 'listRoles' | 'getRole' | 'listSubjectRoles' | 'listSubjectScopedRoles' | 'export'

/** The methods that are the same for both admins. */
function commonMethods(run: Run, scope: string | undefined): Omit<EngineAdmin, Differing> {
  return {
    listPolicies: () => run(call => policyShelf(call, scope).list()),
    getPolicy: id => run(call => policyShelf(call, scope).get(textOf(id, 'id'))),
    savePolicy: (policy, options) => run(call => savePolicy(call, policy, options)),
    deletePolicy: id => run(call => deletePolicy(call, id)),
    saveRole: (role, options) => run(call => call.inTurn(() => saveRole(call, role, options))),
    deleteRole: id => run(call => call.inTurn(() => deleteRole(call, id))),
    assignRole: (...given: unknown[]) => run(call => assignRole(call, given)),
    revokeRole: (...given) => run(call => revokeRole(call, given)),
    listHolders: (roleId, options) => run(call => listHolders(call, roleId, options)),
    setAttributes: (subjectId, attributes) => run(call => setAttributes(call, subjectId, attributes)),
    getAttributes: subjectId => run(call => getAttributes(call, subjectId)),
    import: data => run(call => call.inTurn(() => importData(call, data))),
  }
}

function sharedAdmin(run: Run): EngineAdmin {
  return {
    ...commonMethods(run, undefined),
    listRoles: () => run(call => roleShelf(call, undefined).list()),
    getRole: id => run(call => roleShelf(call, undefined).get(textOf(id, 'id'))),
    listSubjectRoles: id => run(call => call.read(() => call.adapter.getSubjectRoles(textOf(id, 'subjectId')))),
    listSubjectScopedRoles: id => run(call => call.read(async () => call.adapter.getSubjectScopedRoles?.(textOf(id, 'subjectId')) ?? [])),
    export: () => run(exportAll),
  }
}

function tenantAdmin(run: Run, scope: string): TenantAdmin {
  const listSubjectRoles = (id: unknown): Promise<string[]> => run(call => rolesAssignedIn(call, scope, textOf(id, 'subjectId')))
  return {
    ...commonMethods(run, scope),
    listOwnRules: () => run(call => ownRules(call, scope)),
    listRoles: () => run(call => rolesIn(call, scope)),
    getRole: id => run(call => getRoleIn(call, scope, textOf(id, 'id'))),
    listSubjectRoles,
    listSubjectScopedRoles: async id => (await listSubjectRoles(id)).map(role => ({ role, scope })),
    export: () => run(call => exportTenant(call, scope)),
  }
}

/** A tenant or a user that failed to load must not mean that there is no limit. */
function requiredId(given: unknown, name: string): string {
  const id = idAsText(given)
  if (id === '*') refuse('invalid-input', 'adminFor()', `the ${name} has no wildcard. For the shared rules, use engine.admin.`)
  if (!idProblem(id)) return id as string
  refuse('invalid-input', 'adminFor()', `the ${name} must be an id, but got ${kindName(given)}. Refuse the request if it has none.`)
}

function parseTenant(givenScope: unknown, given: readonly unknown[]): Tenant {
  const scope = requiredId(givenScope, 'scope')
  if (!given.length) return { scope }
  const [options] = given as [{ actor?: unknown }]
  checkKeys(options, ['actor'], 'invalid-input', 'The options of adminFor()')
  return 'actor' in options ? { scope, actor: requiredId(options.actor, 'actor') } : { scope }
}

export function createAdmins(store: Store, options: Options, onError: Reporter): Admins {
  const surroundings: Surroundings = { store, options, onError, turns: new Map() }
  const runAs = (tenant?: Tenant): Run => work => new AdminCall(surroundings, tenant).run(work)
  return {
    shared: sharedAdmin(runAs()),
    forTenant(scope, ...given) {
      const tenant = parseTenant(scope, given)
      requireFeature(options.adapter, 'tenants')
      return tenantAdmin(runAs(tenant), tenant.scope)
    },
  }
}
