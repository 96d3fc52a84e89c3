import { AccessError } from '../../core'
import { NEVER, getOrCreate, intersect } from '../../core/internal'
import { endOf } from '../base/expiry'
import type { Catalog } from '../catalog/catalog'
import { rolesThrough } from '../catalog/subjects'
import type { Assignment } from '../types'
import { ANY_ROLE, comparable } from './conditions'
import { rulesOfRole } from './holdings'
import type { Names } from './holdings'
import { Budget } from './implication'
import { Restrictions } from './restrictions'
import type { Restriction } from './restrictions'
import { Standing } from './standing'
import type { StoredActor } from './standing'

export interface Situation {
  scope: string
  /** The rules as they are stored, which say what the actor holds. */
  before: Catalog
  /** The rules as the change would leave them. */
  after: Catalog
  actor: StoredActor
}

/** A role that is given, taken or changed, as one catalog has it. */
interface Giving {
  catalog: Catalog
  /** The role, and all that it inherits. */
  roles: readonly string[]
  /** Whether the actor's own roles change with it. */
  affectsActor: boolean
  standing: Standing
}

const overlap = (a: Names, b: Names): boolean => intersect(a.actions, b.actions) && intersect(a.resources, b.resources)

const describe = ({ actions, resources }: Names): string => `"${actions[0]}" on "${resources[0]}"`

function refuse(problem: string, { isPartial }: Standing): never {
  const expiry = isPartial ? ' A role of the actor\'s counts only if it lasts as long as this change would.' : ''
  throw new AccessError('forbidden', `${problem}.${expiry}`)
}

/** By id, since the restriction may be one of the rules after the change. */
function bindingAs({ policy }: Restriction, { binding }: Standing): Restriction | undefined {
  return binding.find(stored => stored.policy!.deny.id === policy?.deny.id)
}

/** Holds a change against what the user who makes it holds. Each method throws `forbidden` unless it can prove that. */
export class Actor {
  readonly #situation: Situation
  readonly #restrictions = new Map<Catalog, Restrictions>()
  /** By how many of the actor's assignments last long enough. */
  readonly #standings = new Map<number, Standing>()
  /** The roles whose permissions the actor is known to hold. An import may name one many times. */
  readonly #covered = new Map<Standing, Map<Catalog, Set<string>>>()

  constructor(situation: Situation) {
    this.#situation = situation
  }

  /** For an assignment that is made or taken away, and lasts until then. */
  expectMayAssign({ subjectId, roleId }: Assignment, until: number): void {
    this.#expectMayGive(roleId, this.#standingUntil(until), { affectsActor: subjectId === this.#situation.actor.id })
  }

  /** For a save or a deletion, which never ends. */
  expectMayChangeRole(roleId: string): void {
    const standing = this.#standingUntil(Infinity)
    this.#expectMayGive(roleId, standing, { affectsActor: standing.roles.includes(roleId) })
  }

  expectMayChangePolicy(id: string): void {
    const { before, after } = this.#situation
    const standing = this.#standingUntil(Infinity)
    for (const catalog of [before, after]) {
      const policy = this.#restrictionsOf(catalog).ownPolicy(id)
      if (!policy) continue
      const opening = `Policy "${id}" covers`
      this.#expectHoldsAll(policy, standing, opening)
      if (bindingAs(policy, standing)) refuse(`${opening} the actor too, who may not lift it`, standing)
      for (const names of policy.names) this.#expectUnbound(names, standing.roles, standing, opening)
    }
  }

  #expectMayGive(roleId: string, standing: Standing, { affectsActor }: Pick<Giving, 'affectsActor'>): void {
    const { before, after, scope } = this.#situation
    for (const catalog of new Set([before, after])) {
      const giving: Giving = { catalog, roles: rolesThrough(catalog, [roleId], scope), affectsActor, standing }
      for (const id of giving.roles) {
        this.#expectHoldsPermissions(id, giving)
        this.#expectMayLiftNaming(id, giving)
      }
    }
  }

  #expectHoldsPermissions(id: string, { catalog, roles, standing }: Giving): void {
    const covered = getOrCreate(getOrCreate(this.#covered, standing, () => new Map()), catalog, () => new Set())
    // What a binding policy leaves to the holders depends on the roles that come with this one.
    if (covered.has(id) && !standing.binding.length) return
    const opening = `Role "${id}" grants`
    const budget = new Budget()
    for (const rule of rulesOfRole(catalog, id)) {
      const condition = comparable(rule.condition, catalog, this.#situation.scope)
      if (condition === NEVER) continue
      if (!standing.holdings.covers({ ...rule, condition }, budget)) {
        refuse(`${opening} ${describe(rule)}, and the actor does not hold that, with this condition and these fields`, standing)
      }
      this.#expectUnbound(rule, roles, standing, opening)
    }
    covered.add(id)
  }

  /** To change who a rule applies to is to give all that it covers. */
  #expectMayLiftNaming(id: string, { catalog, roles, affectsActor, standing }: Giving): void {
    const restrictions = this.#restrictionsOf(catalog)
    for (const restriction of [...restrictions.naming(id), ...restrictions.naming(ANY_ROLE)]) {
      const opening = `Holding "${id}" matters to ${restriction.label}, which covers`
      this.#expectHoldsAll(restriction, standing, opening)
      const binding = bindingAs(restriction, standing)
      const mayLift = binding && (affectsActor || standing.isSingledOutBy(binding, roles, new Budget()))
      if (mayLift) refuse(`${opening} the actor too, who may not lift it`, standing)
    }
  }

  #expectHoldsAll({ names }: Restriction, standing: Standing, opening: string): void {
    const budget = new Budget()
    const lacking = names.find(each => !standing.holdings.coversUnconditionally(each, budget))
    if (lacking) refuse(`${opening} ${describe(lacking)}, and the actor does not hold that without a condition or a mask`, standing)
  }

  /** A policy that treats the actor as it would anybody with these roles takes nothing from the actor alone. */
  #expectUnbound(wanted: Names, roles: readonly string[], standing: Standing, opening: string): void {
    const limiting = standing.binding.find((policy) => {
      return policy.names.some(names => overlap(names, wanted)) && standing.isSingledOutBy(policy, roles, new Budget())
    })
    if (limiting) refuse(`${opening} ${describe(wanted)}, and ${limiting.label} limits the actor's own hold on that`, standing)
  }

  #standingUntil(until: number): Standing {
    const { before: catalog, scope, actor } = this.#situation
    const lasting = actor.assignments.filter(held => endOf(held) >= until).length
    return getOrCreate(this.#standings, lasting, () => {
      return new Standing({ catalog, scope, policies: this.#restrictionsOf(catalog).policies }, actor, until)
    })
  }

  #restrictionsOf(catalog: Catalog): Restrictions {
    return getOrCreate(this.#restrictions, catalog, () => new Restrictions(catalog, this.#situation.scope))
  }
}
