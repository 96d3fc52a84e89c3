// The policies of a catalog, and the permissions that depend on a role, as far as they bear on who may give what.
import type { ConditionNode } from '../../core'
import { NEVER, PARTS, covers, getOrCreate, join } from '../../core/internal'
import type { Catalog } from '../catalog/catalog'
import { layersOf } from '../catalog/layers'
import type { LoweredPolicy } from '../catalog/lower'
import { inScope, rolesNamedIn } from './conditions'
import type { Names } from './holdings'

export interface Restriction {
  /** Absent for a role's permission. */
  readonly policy?: LoweredPolicy
  readonly isOwn: boolean
  /** For a message. It names no shared policy, since a tenant is not shown those. */
  readonly label: string
  /** The requests whose answers it can change. */
  readonly names: readonly Names[]
  /** When it refuses. A permission never does. */
  readonly objection: ConditionNode
}

/** The names that both lists match. An empty list of targets sets no limit. */
function within(patterns: readonly string[], targets: readonly string[]): readonly string[] {
  if (!targets.length) return patterns
  return [...patterns.filter(pattern => covers(targets, pattern)), ...targets.filter(target => covers(patterns, target))]
}

function restrictionOf(policy: LoweredPolicy, layer: Catalog, scope: string): Restriction {
  const { rules, targets, deny, described } = policy
  return {
    policy,
    isOwn: !!layer.tenant,
    label: layer.tenant ? `policy "${policy.id}"` : 'a shared policy',
    names: rules.map(rule => ({ actions: within(rule.actions, targets.actions), resources: within(rule.resources, targets.resources) })),
    objection: inScope(join('or', [deny, ...described].map(rule => rule.condition)), scope),
  }
}

export class Restrictions {
  readonly policies: readonly Restriction[]
  readonly #byRole = new Map<string, Set<Restriction>>()
  readonly #own = new Map<string, Restriction>()

  constructor(catalog: Catalog, scope: string) {
    const note = (restriction: Restriction, condition: ConditionNode): void => {
      for (const role of rolesNamedIn(condition, catalog)) getOrCreate(this.#byRole, role, () => new Set()).add(restriction)
    }
    this.policies = layersOf(catalog).flatMap(layer => [...layer.policies.values()].map(policy => restrictionOf(policy, layer, scope)))
    for (const restriction of this.policies) {
      if (restriction.isOwn) this.#own.set(restriction.policy!.id, restriction)
      note(restriction, restriction.objection)
      note(restriction, inScope(restriction.policy!.allow.condition, scope))
    }
    for (const layer of layersOf(catalog)) {
      const countsHere = (role: string | undefined): boolean => role !== undefined && (layer.roles.get(role)!.scope ?? scope) === scope
      for (const rule of layer.core[PARTS].rules.filter(({ role }) => countsHere(role))) {
        const label = `a permission of role "${rule.role}"`
        note({ isOwn: !!layer.tenant, label, names: [rule], objection: NEVER }, inScope(rule.condition, scope))
      }
    }
  }

  naming(role: string): Iterable<Restriction> {
    return this.#byRole.get(role) ?? []
  }

  ownPolicy(id: string): Restriction | undefined {
    return this.#own.get(id)
  }
}
