import { didYouMean, isIdObject, isPlainObject } from '../../core/internal'
import { ValidationError, rejectInput } from '../base/errors'
import { endOf, expiryProblem, expiryText, isCurrent } from '../base/expiry'
import { requireFeature, supports } from '../base/features'
import { expectAssignment, expectRevocation, idAsText } from '../base/ids'
import { readAssignments } from '../loading/assignments'
import type { Assignment, HolderPage, HolderQuery, ValidationIssue } from '../types'
import { actorOf } from './actor'
import { isUnreadable } from './call'
import type { AdminCall, Write } from './call'
import { expectOptions, invalidInput, textOf } from './input'
import { rolesIn } from './roles'
import { countsIn, roleShelf } from './shelf'

const DEFAULT_PAGE = 100
export const MAX_PAGE = 1000

export const OTHER_SCOPE = 'This admin acts in one tenant, and that is another. Leave the scope out.'

/** The scope that a call is about. A tenant's admin has its own, and takes no other. */
function scopeOf({ tenant }: AdminCall, given: string | undefined): string | undefined {
  if (tenant && given !== undefined && given !== tenant.scope) rejectInput('scope', OTHER_SCOPE)
  return tenant?.scope ?? given
}

function parseExpiry(options: unknown): string {
  const { expiresAt } = expectOptions(options, ['expiresAt'])
  const problem = expiryProblem(expiresAt)
  if (problem) rejectInput('expiresAt', problem)
  const text = expiryText(expiresAt)
  return isCurrent({ expiresAt: text }) ? text : rejectInput('expiresAt', `It must lie ahead, but is ${text}. A number is in milliseconds.`)
}

function parseAssignment(call: AdminCall, [subject, role, ...rest]: readonly unknown[]): Assignment {
  const hasNoScope = rest.length === 1 && isPlainObject(rest[0]) && !isIdObject(rest[0])
  const options = hasNoScope ? rest[0] : rest[1]
  const scopeIfGiven = hasNoScope ? [] : rest.slice(0, 1).map(idAsText)
  const [subjectId, roleId] = [subject, role].map(idAsText) as [string, string]
  expectAssignment(subjectId, roleId, ...scopeIfGiven)
  const scope = scopeOf(call, scopeIfGiven[0] as string | undefined)
  return {
    subjectId,
    roleId,
    ...scope !== undefined && { scope },
    ...options !== undefined && { expiresAt: parseExpiry(options) },
  }
}

/** Throws unless the adapter can keep this assignment's limits. */
export function expectStorable({ adapter }: AdminCall, { scope, expiresAt }: Assignment): void {
  if (expiresAt !== undefined) requireFeature(adapter, 'expiry')
  if (scope === undefined || adapter.getSubjectScopedRoles) return
  const message = 'This adapter has no getSubjectScopedRoles, so it cannot keep a role to one scope.'
  throw invalidInput('The assignment', { code: 'INVALID_SCOPE', path: 'scope', message })
}

function changeOf(before: Assignment | null, after: Assignment | null): Write['changes'][number] {
  const { subjectId, scope } = (after ?? before)!
  return { type: 'assignment', id: subjectId, ...scope !== undefined && { scope }, before, after }
}

export function assigning({ adapter }: AdminCall, assignment: Assignment, before: Assignment | null): Write {
  const { subjectId, roleId, scope, expiresAt } = assignment
  function run(): Promise<void> {
    if (expiresAt !== undefined) return requireFeature(adapter, 'expiry').assignRoleUntil({ ...assignment, expiresAt })
    return scope === undefined ? adapter.assignRole(subjectId, roleId) : adapter.assignRole(subjectId, roleId, scope)
  }
  return { run, changes: [changeOf(before, assignment)] }
}

/** What the subject holds of a role now, in one scope or in all. It is read only if somebody will ask. */
async function heldBefore(call: AdminCall, asked: Assignment, where: 'here' | 'anywhere'): Promise<Assignment[]> {
  if (!call.isAudited && call.tenant?.actor === undefined) return []
  const { subjectId, roleId, scope } = asked
  try {
    const held = await call.readShared(() => readAssignments(call.adapter, subjectId))
    return held.filter(one => one.roleId === roleId && (where === 'anywhere' || one.scope === scope))
  }
  catch (error) {
    // A row that cannot be read has to be mended somehow. It counts as one that never ends.
    if (isUnreadable(error)) return [{ subjectId, roleId, ...scope !== undefined && { scope } }]
    throw error
  }
}

async function isStored(call: AdminCall, { roleId, scope }: Assignment): Promise<boolean> {
  const shared = await call.readShared(() => call.adapter.getRole(roleId))
  if (shared) return !call.tenant || countsIn(shared, call.tenant.scope)
  return scope !== undefined && supports(call.adapter, 'tenants') && !!await roleShelf(call, scope).get(roleId)
}

async function unknownRole(call: AdminCall, { roleId, scope }: Assignment): Promise<never> {
  const roles = scope === undefined ? await roleShelf(call, undefined).list() : await rolesIn(call, scope)
  const message = `There is no role "${roleId}".${didYouMean(roleId, roles.map(role => role.id))} Save it before you assign it.`
  const issue: ValidationIssue = { type: 'error', code: 'UNKNOWN_ROLE', message, path: 'roleId' }
  throw new ValidationError('unknown-role', 'The assignment', [issue])
}

/** Until when an assignment changes what its subject holds. It replaces the one before, and so may cut that short. */
export const reachOf = (assignments: readonly (Assignment | null)[]): number =>
  Math.max(Date.now(), ...assignments.filter(held => held !== null).map(endOf))

export async function assignRole(call: AdminCall, given: readonly unknown[]): Promise<void> {
  const assignment = parseAssignment(call, given)
  const { subjectId, roleId } = assignment
  expectStorable(call, assignment)
  if (!await isStored(call, assignment)) await unknownRole(call, assignment)

  const [[before = null], actor] = await Promise.all([heldBefore(call, assignment, 'here'), actorOf(call)])
  actor?.expectMayAssign(assignment, reachOf([before, assignment]))
  await call.write([{ kind: 'subject', id: subjectId }], async (write) => {
    await write(assigning(call, assignment, before))
    // If the role was deleted meanwhile, this assignment would wait for the next role with its id.
    if (await isStored(call, assignment)) return
    await write({ run: () => call.adapter.revokeRole(subjectId, roleId, assignment.scope), changes: [changeOf(assignment, null)] })
    await unknownRole(call, assignment)
  })
}

export async function revokeRole(call: AdminCall, given: readonly unknown[]): Promise<void> {
  const [subjectId, roleId, givenScope] = given.map(idAsText) as [string, string, string?]
  expectRevocation(subjectId, roleId, givenScope)
  const scope = scopeOf(call, givenScope)

  const where = scope === undefined ? 'anywhere' : 'here'
  const [held, actor] = await Promise.all([heldBefore(call, { subjectId, roleId, scope }, where), actorOf(call)])
  actor?.expectMayAssign({ subjectId, roleId }, reachOf(held))
  await call.write([{ kind: 'subject', id: subjectId }], write => write({
    run: () => call.adapter.revokeRole(subjectId, roleId, scope),
    changes: held.map(before => changeOf(before, null)),
  }))
}

/** The roles that are assigned to a subject in one tenant. */
export async function rolesAssignedIn(call: AdminCall, scope: string, subjectId: string): Promise<string[]> {
  const held = await call.readShared(() => readAssignments(call.adapter, subjectId))
  return held.filter(one => one.scope === scope).map(one => one.roleId)
}

function parseHolderQuery(call: AdminCall, options: unknown = {}): HolderQuery {
  const given = expectOptions(options, ['scope', 'after', 'limit'])
  const { after, limit = DEFAULT_PAGE } = given
  const scope = scopeOf(call, 'scope' in given ? textOf(given.scope, 'scope') : undefined)
  if (after !== undefined && typeof after !== 'string') rejectInput('after', 'Expected the `next` of an earlier page.')
  const isLimit = typeof limit === 'number' && Number.isInteger(limit) && limit >= 1 && limit <= MAX_PAGE
  if (!isLimit) rejectInput('limit', `Expected a whole number from 1 to ${MAX_PAGE}.`)
  return { ...scope !== undefined && { scope }, ...after !== undefined && { after }, limit }
}

export async function listHolders(call: AdminCall, roleId: unknown, options: unknown): Promise<HolderPage> {
  const id = textOf(roleId, 'roleId')
  const query = parseHolderQuery(call, options)
  return call.read(() => requireFeature(call.adapter, 'holders').listHolders(id, query))
}
