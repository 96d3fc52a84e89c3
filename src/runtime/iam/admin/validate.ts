import { expandRoles, findRoleProblems } from '../../core/internal'
import type { RoleProblem } from '../../core/internal'
import { heirsOf, parentsOf } from './lineage'
import { noteLostLimits } from '../parse/limits'
import { Place } from '../parse/place'
import { parsePolicy } from '../parse/policy'
import { parseRole } from '../parse/role'
import { createUsage } from '../parse/terms'
import type { Role, ValidationResult } from '../types'

const CODES: Record<RoleProblem['code'], string> = {
  'unknown-role': 'DANGLING_INHERIT',
  'role-cycle': 'CIRCULAR_INHERIT',
  'limit-exceeded': 'LIMIT_EXCEEDED',
}

const resultOf = ({ valid, issues }: Place): ValidationResult => ({ valid, issues })

/** Checks a policy from any source. It uses the engine's own reader, so a valid policy always loads. */
export function validatePolicy(policy: unknown): ValidationResult {
  const place = new Place()
  parsePolicy(policy, place, createUsage())
  return resultOf(place)
}

/** Checks each role of a complete set, and that ids are unique, parents exist and nothing inherits in a cycle. */
export function validateRoles(roles: unknown): ValidationResult {
  const place = new Place()
  const graph = new Map<string, string[]>()
  const places = new Map<string, Place>()
  place.list(roles, (written, at) => {
    const role = parseRole(written, at, createUsage())
    noteLostLimits(written, at)
    if (!role) return
    if (graph.has(role.id)) return at.at('id').error('DUPLICATE_ROLE_ID', `Another role has the id "${role.id}".`)
    const isEmpty = !role.permissions.length && !role.inherits.length
    if (isEmpty) at.at('permissions').warn('EMPTY_ROLE', `Role "${role.id}" has no permissions and inherits none.`)
    graph.set(role.id, role.inherits)
    places.set(role.id, at)
  })
  for (const { code, role, message, hint } of findRoleProblems(graph)) {
    places.get(role)!.at('inherits').error(CODES[code], message + (hint?.() ?? ''))
  }
  return resultOf(place)
}

/** Checks a role that is about to join the stored ones. Faults that those have already do not stand in its way. */
export function validateRoleAmong(written: unknown, stored: readonly Role[]): ValidationResult {
  const place = new Place()
  const role = parseRole(written, place, createUsage())
  noteLostLimits(written, place)
  if (!role) return resultOf(place)
  const graph = new Map(stored.map(other => [other.id, parentsOf(other)]))
  const known = new Set([...findRoleProblems(graph)].map(problem => problem.message))
  const heirs = graph.has(role.id) ? '' : heirsOf(role.id, stored)
  if (heirs) {
    place.at('id').error(
      'ROLE_INHERITED',
      `A role with this id is gone but still inherited by ${heirs}, which would gain all that this one grants. `
      + 'Save them without it first.',
    )
  }
  graph.set(role.id, role.inherits)
  const inCycle = expandRoles(graph, role.inherits).has(role.id)
  for (const { code, role: owner, message, hint } of findRoleProblems(graph)) {
    const ours = code === 'role-cycle' ? inCycle : owner === role.id || !known.has(message)
    if (ours) place.at('inherits').error(CODES[code], message + (hint?.() ?? ''))
  }
  return resultOf(place)
}
