import { AccessError } from '../../core'
import type { Checker } from '../../core'
import { createPolicy, findRoleProblems, kindName, report } from '../../core/internal'
import type { CorePolicy, Reporter, RoleGraph, Rule, UntypedAccess } from '../../core/internal'
import { listErrors } from '../base/errors'
import { lowerPolicy, lowerRole } from './lower'
import type { LoweredPolicy, Widen } from './lower'
import { inStoredTerms, strictPolicy, strictRole } from './strict'
import { Place } from '../parse/place'
import { parsePolicy } from '../parse/policy'
import type { ParsedPolicy } from '../parse/policy'
import { parseRole } from '../parse/role'
import type { ParsedRole } from '../parse/role'
import { createUsage } from '../parse/terms'
import type { Usage } from '../parse/terms'
import type { Attributes, Mode, Subject } from '../types'

/** One subject in one scope and environment, with the checker that answers for it. */
export interface ScopedSubject {
  /** Null for a guest. Its roles are those held in this scope, inherited ones included. */
  readonly subject: { id: string, roles: string[], attributes: Attributes } | null
  readonly environment: object | undefined
  readonly checker: Checker<UntypedAccess>
}

export interface CatalogOptions {
  widen: Widen
  requireRole: boolean
  strict: boolean | undefined
  mode: Mode
  onError: Reporter
  /** The slips that earlier catalogs have reported. */
  reported: Set<string>
}

/** All stored roles and policies, lowered to one core policy. */
export interface Catalog {
  readonly core: CorePolicy
  readonly strict: boolean
  readonly graph: RoleGraph
  readonly roles: ReadonlyMap<string, ParsedRole>
  /** Roles that cannot be trusted. A policy could hang on what one inherits, so its holders are refused. */
  readonly corrupt: ReadonlyMap<string, AccessError>
  /** By the id of their core rules. */
  readonly policies: ReadonlyMap<string, LoweredPolicy>
  readonly usage: Usage
  /** Held here, so that a cached subject keeps no outdated catalog alive. */
  scopedSubjects: WeakMap<Subject, Map<string | undefined, ScopedSubject>>
  /** How many subjects have entered `scopedSubjects`. */
  subjectsSeen: number
}

const idOf = (stored: unknown): string => kindName((stored as { id?: unknown } | null)?.id)

function readRoles(stored: readonly unknown[], usage: Usage): Pick<Catalog, 'graph' | 'roles' | 'corrupt'> {
  const graph = new Map<string, readonly string[]>()
  const roles = new Map<string, ParsedRole>()
  const corrupt = new Map<string, AccessError>()
  const distrust = (id: string, why: string): void => {
    const message = `The stored role "${id}" is corrupt, so its holders are refused. Save it again or delete it.${why}`
    corrupt.set(id, new AccessError('corrupt-store', message))
    roles.delete(id)
  }
  for (const written of stored) {
    const place = new Place()
    const role = parseRole(written, place, usage)
    if (!role) {
      throw new AccessError(
        'corrupt-store',
        `The stored role ${idOf(written)} is corrupt, so everything is refused. `
        + `Remove it from the store.${listErrors(place.issues)}`,
      )
    }
    if (graph.has(role.id)) place.at('id').error('DUPLICATE_ROLE_ID', 'The store lists this id twice.')
    graph.set(role.id, role.inherits)
    if (place.valid) roles.set(role.id, role)
    else distrust(role.id, listErrors(place.issues))
  }
  // A parent that is gone brings nothing, which is what deleting it meant.
  for (const { code, role, message } of findRoleProblems(graph)) {
    if (code !== 'unknown-role') distrust(role, `\n  ${message}`)
  }
  return { graph, roles, corrupt }
}

/** Throws on a corrupt policy: nothing in it can be trusted, its targets included, and skipping it would grant. */
function readPolicy(written: unknown, usage: Usage): ParsedPolicy {
  const place = new Place()
  const policy = parsePolicy(written, place, usage)
  if (policy) return policy
  throw new AccessError(
    'corrupt-store',
    `The stored policy ${idOf(written)} is corrupt, so everything is refused. `
    + `Save it again or delete it.${listErrors(place.issues)}`,
  )
}

function lowerAll(
  roles: readonly ParsedRole[],
  parsed: readonly ParsedPolicy[],
  { widen, requireRole }: CatalogOptions,
): { policies: LoweredPolicy[], rules: Rule[] } {
  const policies = parsed.map(policy => lowerPolicy(policy, widen))
  const roleRules = roles.flatMap(role => lowerRole(role, widen))
  const policyRules = policies.flatMap(({ described, deny, allow }) => {
    return requireRole ? [...described, deny] : [...described, deny, allow]
  })
  return { policies, rules: [...roleRules, ...policyRules] }
}

export function createCatalog(
  storedRoles: readonly unknown[],
  storedPolicies: readonly unknown[],
  options: CatalogOptions,
): Catalog {
  const { strict, onError, reported } = options
  const usage = createUsage()
  const parsed = storedPolicies.map(written => readPolicy(written, usage))
  const { graph, roles, corrupt } = readRoles(storedRoles, usage)
  for (const error of corrupt.values()) report(onError, error)

  const lowerStrictly = (): ReturnType<typeof lowerAll> =>
    lowerAll([...roles.values()].map(strictRole), parsed.map(strictPolicy), options)
  const { policies, rules } = strict ? lowerStrictly() : lowerAll([...roles.values()], parsed, options)
  // Inheritance depends on the scope, so `subjectInScope` resolves it and the core sees roles without parents.
  const flatRoles: RoleGraph = new Map([...roles.keys()].map(id => [id, []]))
  return {
    core: createPolicy(
      { rules, roles: flatRoles, onError, strict },
      {
        reported,
        inProduction: options.mode === 'production',
        reword: inStoredTerms,
        strictRules: () => lowerStrictly().rules,
      },
    ),
    strict: !!strict,
    graph,
    roles,
    corrupt,
    usage,
    policies: new Map(policies.map(policy => [policy.deny.id, policy])),
    scopedSubjects: new WeakMap(),
    subjectsSeen: 0,
  }
}
