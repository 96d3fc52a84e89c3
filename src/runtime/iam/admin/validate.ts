import { expandRoles, findRoleProblems, getOrCreate, isList, isPlainObject } from '../../core/internal'
import type { RoleProblem } from '../../core/internal'
import { noteLostLimits } from '../parse/limits'
import { Place } from '../parse/place'
import { parsePolicy } from '../parse/policy'
import { parseRole } from '../parse/role'
import type { ParsedRole } from '../parse/role'
import { createUsage } from '../parse/terms'
import type { Usage } from '../parse/terms'
import type { Role, ValidationResult } from '../types'
import { parentsOf } from './lineage'

const CODES: Record<RoleProblem['code'], string> = {
  'unknown-role': 'DANGLING_INHERIT',
  'role-cycle': 'CIRCULAR_INHERIT',
  'limit-exceeded': 'LIMIT_EXCEEDED',
}

/** Of all the regular expressions in one role or policy. Those that are stored already may have more. */
const MAX_STATES = 20_000

/** The search for a near name reads every role, so only the first few problems get one. */
const MAX_HINTS = 3

const resultOf = ({ valid, issues }: Place): ValidationResult => ({ valid, issues })

function withinBudget<T>(place: Place, parse: (usage: Usage) => T): T {
  const usage = createUsage()
  const parsed = parse(usage)
  if (usage.states > MAX_STATES) {
    place.error('LIMIT_EXCEEDED', `Its patterns need ${usage.states} states together, and the limit is ${MAX_STATES}. `
    + 'Lower their counts in braces, or use + or *.')
  }
  return parsed
}

export function checkPolicy(policy: unknown, place: Place): void {
  withinBudget(place, usage => parsePolicy(policy, place, usage))
}

function checkRole(written: unknown, place: Place): ParsedRole | undefined {
  const role = withinBudget(place, usage => parseRole(written, place, usage))
  noteLostLimits(written, place)
  return role
}

function noteProblems(problems: Iterable<[RoleProblem, Place]>): void {
  let hints = 0
  for (const [{ code, message, hint }, place] of problems) {
    if (hint) hints++
    place.at('inherits').error(CODES[code], hint && hints <= MAX_HINTS ? message + hint() : message)
  }
}

/** Checks a policy from any source. It uses the engine's own reader, so a valid policy always loads. */
export function validatePolicy(policy: unknown): ValidationResult {
  const place = new Place()
  checkPolicy(policy, place)
  return resultOf(place)
}

/** Checks each role of a complete set, and that ids are unique, parents exist and nothing inherits in a cycle. */
export function validateRoles(roles: unknown): ValidationResult {
  const place = new Place()
  const graph = new Map<string, string[]>()
  const places = new Map<string, Place>()
  place.list(roles, (written, at) => {
    const role = checkRole(written, at)
    if (!role) return
    if (graph.has(role.id)) return at.at('id').error('DUPLICATE_ROLE_ID', `Another role has the id "${role.id}".`)
    const isEmpty = !role.permissions.length && !role.inherits.length
    if (isEmpty) at.at('permissions').warn('EMPTY_ROLE', `Role "${role.id}" has no permissions and inherits none.`)
    graph.set(role.id, role.inherits)
    places.set(role.id, at)
  })
  noteProblems([...findRoleProblems(graph)].map(problem => [problem, places.get(problem.role)!]))
  return resultOf(place)
}

/** For each parent that is gone, the stored roles that still name it and are not being replaced. */
function orphansIn(graph: ReadonlyMap<string, string[]>, replaced: ReadonlyMap<string, unknown>): Map<string, string[]> {
  const orphans = new Map<string, string[]>()
  for (const [id, parents] of graph) {
    if (replaced.has(id)) continue
    for (const parent of parents.filter(name => !graph.has(name))) getOrCreate(orphans, parent, () => []).push(id)
  }
  return orphans
}

/** Checks roles that are about to join the stored ones. Faults that those have already do not stand in their way. */
export function checkRolesAmong(written: readonly [role: unknown, place: Place][], stored: readonly Role[]): void {
  const joining = new Map<string, { role: ParsedRole, place: Place }>()
  for (const [given, place] of written) {
    const role = checkRole(given, place)
    if (role) joining.set(role.id, { role, place })
  }
  const [first] = joining.values()
  if (!first) return

  const graph = new Map(stored.map(other => [other.id, parentsOf(other)]))
  const known = new Set([...findRoleProblems(graph)].map(problem => problem.message))
  const orphans = orphansIn(graph, joining)
  for (const { role, place } of joining.values()) {
    graph.set(role.id, role.inherits)
    const heirs = orphans.get(role.id)?.map(id => JSON.stringify(id)).join(', ')
    if (!heirs) continue
    place.at('id').error(
      'ROLE_INHERITED',
      `A role with this id is gone but still inherited by ${heirs}, which would gain all that this one grants. `
      + 'Save them without it first.',
    )
  }

  const problems = [...findRoleProblems(graph)]
  const closesCycle = problems.some(({ code }) => code === 'role-cycle') && isAboveItself(graph, joining.keys())
  const isNew = ({ code, role, message }: RoleProblem): boolean =>
    code === 'role-cycle' ? closesCycle : joining.has(role) || !known.has(message)
  noteProblems(problems.filter(isNew).map(problem => [problem, (joining.get(problem.role) ?? first).place]))
}

function isAboveItself(graph: ReadonlyMap<string, string[]>, roles: Iterable<string>): boolean {
  return [...roles].some(role => expandRoles(graph, graph.get(role)!).has(role))
}

/** What holds for a tenant's role beside that. */
export function checkTenantRole(role: Role, place: Place, tenant: { scope: string, takenIds: ReadonlySet<string> }): void {
  if (!isPlainObject(role)) return
  if (tenant.takenIds.has(role.id)) {
    place.at('id').error('ROLE_ID_TAKEN', `The id "${role.id}" is kept for a shared role. Choose another.`)
  }
  function checkScope(limited: unknown, at: Place): void {
    const isElsewhere = isPlainObject(limited) && (limited.scope ?? tenant.scope) !== tenant.scope
    if (isElsewhere) at.at('scope').error('INVALID_SCOPE', 'A tenant\'s role counts in that tenant alone. Leave the scope out.')
  }
  checkScope(role, place)
  if (isList(role.permissions)) place.at('permissions').list(role.permissions, checkScope)
}
