import { AccessError } from '../../core'
import { NEVER, TRUE, getOrCreate, intersect } from '../../core/internal'
import type { Rule } from '../../core/internal'
import { endOf } from '../base/expiry'
import type { Catalog, ScopedSubject } from '../catalog/catalog'
import { createScoped, rolesThrough, subjectInScope } from '../catalog/subjects'
import { subjectWith } from '../loading/assignments'
import type { Assignment, Attributes } from '../types'
import { ANY_ROLE, comparable, dependsOnSubject, forSubject } from './conditions'
import { Holdings, rulesOfRole } from './holdings'
import type { Names } from './holdings'
import { Budget, implies } from './implication'
import { Restrictions } from './restrictions'
import type { Restriction } from './restrictions'

export interface Situation {
  scope: string
  /** The rules as they are stored, which say what the actor holds. */
  before: Catalog
  /** The rules as the change would leave them. */
  after: Catalog
  actor: { id: string, assignments: readonly Assignment[], attributes: Attributes }
}

/** What the actor holds for at least some length of time, and what has been found to lie within it. */
interface Standing {
  readonly holdings: Holdings
  /** Whether some of the actor's roles end sooner, and were left out. */
  readonly isPartial: boolean
  readonly provedRoles: Map<Catalog, Set<string>>
  readonly provedRestrictions: Set<Restriction>
}

const EVERYTHING: Names = { actions: ['*'], resources: ['*'] }

const overlap = (a: Names, b: Names): boolean => intersect(a.actions, b.actions) && intersect(a.resources, b.resources)

const describe = ({ actions, resources }: Names): string => `"${actions[0]}" on "${resources[0]}"`

/** Holds a change against what the user who makes it holds. Each method throws `forbidden` unless it can prove that. */
export class Actor {
  readonly #situation: Situation
  readonly #self: ScopedSubject
  readonly #restrictions = new Map<Catalog, Restrictions>()
  /** By how many of the actor's assignments last long enough. */
  readonly #standings = new Map<number, Standing>()
  /** The stored policies that treat some subjects differently, and do not spare the actor. */
  readonly #binding: readonly Restriction[]

  constructor(situation: Situation) {
    this.#situation = situation
    this.#self = this.#selfWith(situation.actor.assignments)
    this.#binding = this.#restrictionsOf(situation.before).policies.filter(({ objection }) => {
      return dependsOnSubject(objection, situation.before) && this.#objectionTo(this.#self, objection) !== NEVER
    })
  }

  /** For an assignment that is made or taken away, and lasts until then. */
  expectMayAssign(roleId: string, until: number): void {
    const { before, after } = this.#situation
    for (const catalog of new Set([before, after])) this.#expectMayGive(catalog, roleId, this.#standingUntil(until))
  }

  /** For a save or a deletion, which never ends. */
  expectMayChangeRole(roleId: string): void {
    this.expectMayAssign(roleId, Infinity)
  }

  expectMayChangePolicy(id: string): void {
    const { before, after } = this.#situation
    const standing = this.#standingUntil(Infinity)
    for (const catalog of [before, after]) {
      const policy = this.#restrictionsOf(catalog).ownPolicy(id)
      if (policy) this.#expectMayLift(policy, standing, `Policy "${id}" covers`)
    }
  }

  #expectMayGive(catalog: Catalog, roleId: string, standing: Standing): void {
    const { scope } = this.#situation
    const proved = getOrCreate(standing.provedRoles, catalog, () => new Set())
    const roles = rolesThrough(catalog, [roleId], scope)
    for (const id of roles.filter(role => !proved.has(role))) {
      const budget = new Budget()
      for (const rule of rulesOfRole(catalog, id)) {
        this.#expectHolds({ ...rule, condition: comparable(rule.condition, catalog, scope) }, roles, standing, budget)
      }
      for (const name of [id, ANY_ROLE]) {
        for (const restriction of this.#restrictionsOf(catalog).naming(name)) {
          this.#expectMayLift(restriction, standing, `Role "${id}" is named by a rule that covers`)
        }
      }
      // With a policy that binds the actor, the answer depends on the roles that come with this one.
      if (!this.#binding.length) proved.add(id)
    }
  }

  #expectHolds(wanted: Rule, roles: string[], standing: Standing, budget: Budget): void {
    if (wanted.condition === NEVER) return
    const grants = `Role "${wanted.role}" grants ${describe(wanted)}`
    if (!standing.holdings.covers(wanted, budget)) {
      this.#refuse(`${grants}, and the actor does not hold that, with this condition and these fields`, standing)
    }
    // A policy that treats the actor as it would anybody with these roles takes nothing from the actor alone.
    const { before, scope } = this.#situation
    for (const restriction of this.#binding) {
      if (!restriction.names.some(names => overlap(names, wanted)) || this.#owns(restriction, standing)) continue
      const newcomer = createScoped(before, { id: '', roles, attributes: {} }, scope)
      const { objection } = restriction
      if (implies(this.#objectionTo(this.#self, objection), this.#objectionTo(newcomer, objection), budget)) continue
      this.#refuse(`${grants}, and a policy limits the actor's own hold on that`, standing)
    }
  }

  /** To change who a rule applies to is to give all that it covers. */
  #expectMayLift(restriction: Restriction, standing: Standing, opening: string): void {
    if (standing.provedRestrictions.has(restriction)) return
    const budget = new Budget()
    const lacking = restriction.names.find(names => !standing.holdings.coversUnconditionally(names, budget))
    if (lacking) this.#refuse(`${opening} ${describe(lacking)}, and the actor does not hold that without a condition or a mask`, standing)
    // By id, since the restriction may be one of the rules after the change.
    const binds = this.#binding.some(({ policy }) => policy!.deny.id === restriction.policy?.deny.id)
    if (binds && !this.#owns(restriction, standing)) {
      this.#refuse(`${opening} the actor too, who may not lift it`, standing)
    }
    standing.provedRestrictions.add(restriction)
  }

  /** Nobody in the tenant stands above one who holds everything, so its own policies are theirs to change. */
  #owns({ isOwn }: Restriction, { holdings }: Standing): boolean {
    return isOwn && holdings.coversUnconditionally(EVERYTHING, new Budget())
  }

  #objectionTo(subject: ScopedSubject, objection: Restriction['objection']): Restriction['objection'] {
    return forSubject(objection, subject, this.#situation.before, TRUE)
  }

  #selfWith(assignments: readonly Assignment[]): ScopedSubject {
    const { before, scope, actor } = this.#situation
    return subjectInScope(before, subjectWith(actor.id, assignments, actor.attributes), scope, undefined)
  }

  #standingUntil(until: number): Standing {
    const { before, scope, actor } = this.#situation
    const here = actor.assignments.filter(held => (held.scope ?? scope) === scope)
    const lasting = here.filter(held => endOf(held) >= until)
    return getOrCreate(this.#standings, lasting.length, () => ({
      holdings: new Holdings(before, scope, this.#selfWith(lasting)),
      isPartial: lasting.length < here.length,
      provedRoles: new Map(),
      provedRestrictions: new Set(),
    }))
  }

  #restrictionsOf(catalog: Catalog): Restrictions {
    return getOrCreate(this.#restrictions, catalog, () => new Restrictions(catalog, this.#situation.scope))
  }

  #refuse(problem: string, { isPartial }: Standing): never {
    const expiry = isPartial ? ' A role of the actor\'s counts only if it lasts as long as this change would.' : ''
    throw new AccessError('forbidden', `${problem}.${expiry}`)
  }
}
