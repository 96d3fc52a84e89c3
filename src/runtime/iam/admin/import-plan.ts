// Holds the data of an import against the store: what is wrong with it, and what it would change.
import { didYouMean } from '../../core/internal'
import { mapInBatches } from '../base/batches'
import { isSameJson } from '../base/data'
import { isCurrent } from '../base/expiry'
import { supports } from '../base/features'
import { readAssignments } from '../loading/assignments'
import type { Assignment, Attributes, Policy, Role, StoredRules } from '../types'
import { expectStorable } from './assignments'
import { getAttributes } from './attributes'
import type { AdminCall } from './call'
import { keyOf } from './import-input'
import type { Imported, ImportedRules, Placed } from './import-input'
import { detached } from './input'
import { parentsOf } from './lineage'
import { sharedRoles, takenIdsOf, useByTenant } from './roles'
import { countsIn, ownRules, policyShelf, seenFrom } from './shelf'
import { checkPolicy, checkRolesAmong, checkTenantRole } from './validate'

export interface Update<T> {
  before: T | null
  after: T
}

/** The changes to one tenant's rules or, without a scope, to the shared ones. */
export interface RuleUpdates {
  scope: string | undefined
  roles: Update<Role>[]
  policies: Update<Policy>[]
}

export interface ImportPlan {
  /** The shared ones come first. */
  rules: RuleUpdates[]
  assignments: Update<Assignment>[]
  /** `after` holds only the keys that differ. */
  attributes: (Update<Attributes> & { subjectId: string })[]
}

/** One owner's changes, and its roles once they are made. */
interface Compared {
  updates: RuleUpdates
  roles: Map<string, Role>
}

/** The shared roles once the import is done. */
interface Shared {
  roles: Map<string, Role>
  takenIds: Set<string>
}

const byId = <T extends { id: string }>(documents: readonly T[]): Map<string, T> => new Map(documents.map(one => [one.id, one]))

function isStoredAs(document: unknown, stored: unknown): boolean {
  try {
    return isSameJson(document, stored)
  }
  catch {
    // What JSON cannot hold is refused when it is checked.
    return false
  }
}

/** What is stored already is neither checked nor written. */
function differing<T>(given: ReadonlyMap<string, Placed<T>>, stored: ReadonlyMap<string, T>): Placed<T>[] {
  return [...given].filter(([id, [document]]) => !isStoredAs(document, stored.get(id))).map(([, placed]) => placed)
}

function updatesOf<T extends { id: string }>(placed: readonly Placed<T>[], stored: ReadonlyMap<string, T>): Update<T>[] {
  return placed.map(([document, place]) => ({ before: stored.get(document.id) ?? null, after: detached(document, place.path) }))
}

/** `ancestors` are the roles of others that these may inherit. */
function compare(scope: string | undefined, given: ImportedRules, stored: StoredRules, ancestors: readonly Role[]): Compared {
  const storedRoles = byId(stored.roles)
  const storedPolicies = byId(stored.policies)
  const roles = differing(given.roles, storedRoles)
  const policies = differing(given.policies, storedPolicies)
  checkRolesAmong(roles, [...ancestors, ...stored.roles])
  for (const [policy, place] of policies) checkPolicy(policy, place)

  const updates = { scope, roles: updatesOf(roles, storedRoles), policies: updatesOf(policies, storedPolicies) }
  return { updates, roles: byId([...stored.roles, ...updates.roles.map(({ after }) => after)]) }
}

const noRules = (): ImportedRules => ({ roles: new Map(), policies: new Map() })

async function compareShared(call: AdminCall, given: ImportedRules = noRules()): Promise<Compared> {
  const roles = await sharedRoles(call)
  const policies = given.policies.size ? await policyShelf(call, undefined).list() : []
  const compared = compare(undefined, given, { roles, policies }, [])
  await mapInBatches(compared.updates.roles.filter(({ before }) => !before), async ({ after: { id } }) => {
    const use = await useByTenant(call, id)
    if (use) given.roles.get(id)![1].at('id').error('ROLE_ID_TAKEN', `${use} Choose another id.`)
  })
  return compared
}

/** Only the shared roles that a tenant's inherit, so that each tenant costs what it has. */
function ancestorsOf(roles: readonly Role[], shared: ReadonlyMap<string, Role>): Role[] {
  const wanted = new Set(roles.flatMap(parentsOf))
  for (const id of wanted) parentsOf(shared.get(id) ?? {} as Role).forEach(parent => wanted.add(parent))
  return [...wanted].flatMap(id => shared.get(id) ?? [])
}

async function compareTenant(call: AdminCall, scope: string, given: ImportedRules, shared: Shared): Promise<Compared> {
  const stored = await ownRules(call, scope)
  const named = [...given.roles.values()].map(([role]) => role)
  const compared = compare(scope, given, stored, seenFrom(scope, ancestorsOf([...stored.roles, ...named], shared.roles)))
  for (const { after } of compared.updates.roles) {
    checkTenantRole(after, given.roles.get(after.id)![1], { scope, takenIds: shared.takenIds })
  }
  return compared
}

/** The tenants whose own roles have to be known: those with rules in the data, and those that it assigns one in. */
function tenantsIn(call: AdminCall, { rules, assignments }: Imported, shared: Shared): string[] {
  const notShared = supports(call.adapter, 'tenants') ? assignments.filter(({ assignment }) => !shared.roles.has(assignment.roleId)) : []
  const scopes = new Set([...rules.keys(), ...notShared.map(({ assignment }) => assignment.scope)])
  return [...scopes].filter(scope => scope !== undefined)
}

async function compareAssignments(
  call: AdminCall,
  imported: Imported,
  shared: Shared,
  tenants: ReadonlyMap<string | undefined, Compared>,
): Promise<Update<Assignment>[]> {
  const current = imported.assignments.filter(({ assignment }) => isCurrent(assignment))
  const subjectIds = [...new Set(current.map(({ assignment }) => assignment.subjectId))]
  const held = await mapInBatches(subjectIds, id => call.readShared(() => readAssignments(call.adapter, id)))
  const stored = new Map(held.flat().map(assignment => [keyOf(assignment), assignment]))

  const updates: Update<Assignment>[] = []
  for (const { assignment, unstored, place } of current) {
    const before = stored.get(keyOf(assignment)) ?? null
    if (before && before.expiresAt === assignment.expiresAt) continue
    expectStorable(call, assignment)
    updates.push({ before, after: assignment })

    const { roleId, scope } = assignment
    const own = tenants.get(scope)?.roles
    const isVisible = (role: Role | undefined): boolean => !!role && (!call.tenant || countsIn(role, call.tenant.scope))
    if (own?.has(roleId) || isVisible(shared.roles.get(roleId)) || (unstored && !call.tenant)) continue
    // The search for a near name reads every role, so only the first problem gets one.
    const known = place.valid ? [...[...shared.roles.values()].filter(isVisible).map(role => role.id), ...own?.keys() ?? []] : []
    place.at('roleId').error('UNKNOWN_ROLE', `There is no role "${roleId}".${didYouMean(roleId, known)}`)
  }
  return updates
}

async function compareAttributes(call: AdminCall, { attributes }: Imported): Promise<ImportPlan['attributes']> {
  const updates = await mapInBatches([...attributes], async ([subjectId, given]) => {
    const before = await getAttributes(call, subjectId)
    const differs = ([name, value]: [string, unknown]): boolean => !Object.hasOwn(before, name) || !isSameJson(value, before[name])
    return { subjectId, before, after: Object.fromEntries(Object.entries(given).filter(differs)) }
  })
  return updates.filter(({ after }) => Object.keys(after).length)
}

/** It reads only what the data names. The plan means nothing unless the data's place is still valid. */
export async function planImport(call: AdminCall, imported: Imported): Promise<ImportPlan> {
  const { updates, roles } = await compareShared(call, imported.rules.get(undefined))
  const shared: Shared = { roles, takenIds: takenIdsOf(call, [...roles.values()]) }
  const tenants = await mapInBatches(tenantsIn(call, imported, shared), (scope) => {
    return compareTenant(call, scope, imported.rules.get(scope) ?? noRules(), shared)
  })
  const byScope = new Map(tenants.map(tenant => [tenant.updates.scope, tenant]))
  return {
    rules: [updates, ...tenants.map(tenant => tenant.updates)].filter(({ roles, policies }) => roles.length || policies.length),
    assignments: await compareAssignments(call, imported, shared, byScope),
    attributes: await compareAttributes(call, imported),
  }
}
