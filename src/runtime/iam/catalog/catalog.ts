import { PARTS, createPolicy, findIdleTenantRules, isFirstTime, report } from '../../core/internal'
import type { CorePolicy, Reporter, RoleGraph, Rule, UntypedChecker } from '../../core/internal'
import type { ParsedPolicy } from '../parse/policy'
import type { ParsedRole } from '../parse/role'
import { createUsage } from '../parse/terms'
import type { Usage } from '../parse/terms'
import type { Attributes, Mode, Subject } from '../types'
import { lowerPolicy, lowerRole } from './lower'
import type { LoweredPolicy, Owner, Widen } from './lower'
import { readPolicy, readRoles } from './read'
import type { ReadRoles, Reading } from './read'
import { inStoredTerms, strictPolicy, strictRole } from './strict'
import type { Variant } from './variant'

/** One subject in one scope and environment, with the checker that answers for it. */
export interface ScopedSubject {
  /** Its roles are those held in this scope, inherited ones included. A guest is null or, with roles, has no id. */
  readonly subject: { id: string | null, roles: string[], attributes: Attributes } | null
  readonly environment: object | undefined
  readonly checker: UntypedChecker
}

export interface CatalogOptions {
  widen: Widen
  requireRole: boolean
  strict: boolean | undefined
  mode: Mode
  guestRoles: readonly string[]
  /** What `tenantField` lowers to. */
  tenantRules: readonly Rule[]
  variant: Variant
  onError: Reporter
  /** The slips that earlier catalogs have reported. */
  reported: Set<string>
}

/** As a store gave them. */
export interface UncheckedRules {
  readonly roles: readonly unknown[]
  readonly policies: readonly unknown[]
}

/**
 * Stored roles and policies, lowered to one core policy: the shared ones, or one tenant's on top of those.
 * `roles`, `corrupt` and `policies` hold one layer. See `layersOf`.
 */
export interface Catalog extends ReadRoles {
  readonly core: CorePolicy
  readonly strict: boolean
  readonly options: CatalogOptions
  readonly tenant: { readonly scope: string, readonly shared: Catalog } | undefined
  /** By the id of their core rules. */
  readonly policies: ReadonlyMap<string, LoweredPolicy>
  readonly usage: Usage
  /** The rules of both layers as `strict` would have them. */
  readonly strictRules: () => readonly Rule[]
  /** Held here, so that a cached subject keeps no outdated catalog alive. */
  scopedSubjects: WeakMap<Subject, Map<string | undefined, ScopedSubject>>
  /** How many subjects have entered `scopedSubjects`. */
  subjectsSeen: number
}

interface Lowered {
  policies: LoweredPolicy[]
  rules: Rule[]
}

function lowerAll(roles: readonly ParsedRole[], parsed: readonly ParsedPolicy[], owner: Owner, options: CatalogOptions): Lowered {
  const { widen, requireRole, variant } = options
  const policies = parsed.map(policy => lowerPolicy(variant.policy?.(policy) ?? policy, widen, owner))
  const roleRules = roles.flatMap(role => lowerRole(variant.role?.(role) ?? role, widen))
  const policyRules = policies.flatMap(({ described, deny, allow }) => {
    return requireRole ? [...described, deny] : [...described, deny, allow]
  })
  return { policies, rules: [...roleRules, ...policyRules] }
}

const NO_PARENTS: readonly string[] = []

/** Inheritance depends on the scope, so `subjectInScope` resolves it and the core sees roles without parents. */
function withoutParents(graph: RoleGraph): RoleGraph {
  return { size: graph.size, has: role => graph.has(role), get: () => NO_PARENTS, keys: () => graph.keys() }
}

function reportIdleTenantRules(rules: readonly Rule[], { tenantRules, reported, onError }: CatalogOptions): void {
  if (!rules.length) return
  for (const error of findIdleTenantRules(tenantRules, rules)) {
    if (isFirstTime(reported, error.message)) report(onError, error)
  }
}

function build(stored: UncheckedRules, usage: Usage, options: CatalogOptions, tenant?: Catalog['tenant']): Catalog {
  const { strict, tenantRules, onError, reported } = options
  const reading: Reading = { usage, tenant: tenant && { scope: tenant.scope, shared: tenant.shared.graph } }
  const parsed = stored.policies.map(written => readPolicy(written, reading))
  const { graph, roles, corrupt } = readRoles(stored.roles, reading)
  for (const error of corrupt.values()) report(onError, error)

  const owner = tenant ? 'tenant' : 'shared'
  const lowerStrictly = (): Lowered => lowerAll([...roles.values()].map(strictRole), parsed.map(strictPolicy), owner, options)
  const { policies, rules } = strict ? lowerStrictly() : lowerAll([...roles.values()], parsed, owner, options)
  const strictRules = (): Rule[] => [...tenant?.shared.strictRules() ?? tenantRules, ...lowerStrictly().rules]

  const base = tenant?.shared.core[PARTS]
  // One tenant need not use every resource, so its rules count only if none are shared.
  if (!base || base.rules.length === tenantRules.length) reportIdleTenantRules(rules, options)
  return {
    core: createPolicy(
      {
        rules: base ? rules : [...tenantRules, ...rules],
        base,
        tenantRules,
        roles: withoutParents(graph),
        isGuest: subject => (subject as { id: unknown }).id === null,
        onError,
        strict,
      },
      { reported, inProduction: options.mode === 'production', reword: inStoredTerms, strictRules },
    ),
    strict: !!strict,
    options,
    tenant,
    graph,
    roles,
    corrupt,
    usage,
    strictRules,
    policies: new Map(policies.map(policy => [policy.deny.id, policy])),
    scopedSubjects: new WeakMap(),
    subjectsSeen: 0,
  }
}

export function createSharedCatalog(stored: UncheckedRules, options: CatalogOptions): Catalog {
  const readsId = options.tenantRules.some(rule => rule.tenantField === 'id')
  return build(stored, { ...createUsage(), id: readsId }, options)
}

/** It costs what the tenant has: the shared rules are not lowered or compiled again. */
export function createTenantCatalog(shared: Catalog, scope: string, stored: UncheckedRules): Catalog {
  const usage = { ...shared.usage, lists: [...shared.usage.lists] }
  return build(stored, usage, shared.options, { scope, shared })
}
