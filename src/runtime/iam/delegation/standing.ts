import type { ConditionNode } from '../../core'
import { NEVER, TRUE } from '../../core/internal'
import { endOf } from '../base/expiry'
import type { Catalog, ScopedSubject } from '../catalog/catalog'
import { createScoped, subjectInScope } from '../catalog/subjects'
import { subjectWith } from '../loading/assignments'
import type { Assignment, Attributes } from '../types'
import { dependsOnSubject, forSubject } from './conditions'
import { Holdings } from './holdings'
import { Budget, implies } from './implication'
import type { Restriction } from './restrictions'

export interface StoredActor {
  id: string
  /** Those that count in the tenant. */
  assignments: readonly Assignment[]
  attributes: Attributes
}

interface Setting {
  catalog: Catalog
  scope: string
  policies: readonly Restriction[]
}

/** What an actor holds from now until some time, and the policies that bind them meanwhile. */
export class Standing {
  /** Of the roles that last that long. */
  readonly holdings: Holdings
  /** Whether some of the actor's roles end sooner. */
  readonly isPartial: boolean
  /** With those that end sooner. */
  readonly roles: readonly string[]
  /** The policies that treat some subjects differently, and at some time do not spare the actor. */
  readonly binding: readonly Restriction[]
  readonly #setting: Setting
  /** The actor now, and after each role that ends. Such a role may be all that spares them from a policy. */
  readonly #selves: readonly ScopedSubject[]

  constructor(setting: Setting, actor: StoredActor, until: number) {
    const { catalog, scope, policies } = setting
    const ends = [...new Set(actor.assignments.map(endOf))].filter(end => end < until).sort((a, b) => a - b)
    this.#setting = setting
    this.#selves = [-Infinity, ...ends].map((time) => {
      const left = actor.assignments.filter(held => endOf(held) > time)
      return subjectInScope(catalog, subjectWith(actor.id, left, actor.attributes), scope, undefined)
    })
    this.holdings = new Holdings(catalog, scope, this.#selves.at(-1)!)
    this.isPartial = ends.length > 0
    this.roles = this.#selves[0]!.subject!.roles

    // Nobody in the tenant stands above one who holds everything, so its own policies are theirs to change.
    const holdsEverything = this.holdings.coversUnconditionally({ actions: ['*'], resources: ['*'] }, new Budget())
    this.binding = policies
      .filter(({ isOwn, objection }) => !(isOwn && holdsEverything) && dependsOnSubject(objection, catalog))
      .filter(policy => this.#selves.some(self => this.#objectionTo(self, policy) !== NEVER))
  }

  /** Whether a policy may take from the actor what it would leave to just anybody with these roles. */
  isSingledOutBy(policy: Restriction, roles: readonly string[], budget: Budget): boolean {
    const { catalog, scope } = this.#setting
    const toAnybody = this.#objectionTo(createScoped(catalog, { id: '', roles: [...roles], attributes: {} }, scope), policy)
    return this.#selves.some(self => !implies(this.#objectionTo(self, policy), toAnybody, budget))
  }

  #objectionTo(subject: ScopedSubject, { objection }: Restriction): ConditionNode {
    return forSubject(objection, subject, this.#setting.catalog, TRUE)
  }
}
