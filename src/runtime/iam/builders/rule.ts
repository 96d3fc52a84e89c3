import { refuse } from '../../core/internal'
import type { Attributes, Condition, ConditionGroup, Effect, Pattern, Rule, Schema } from '../types'
import { expectScopes } from './scope'
import { When, literal } from './when'
import type { WhenCallback } from './when'

/** Builds one rule of a policy. `R` is what `of` named, and types the resource's attributes in conditions. */
export class RuleBuilder<S extends Schema = Schema, R = '*'> {
  readonly #id: string
  #effect?: Effect
  #priority = 10
  #extras: { description?: string, metadata?: Attributes } = {}
  #actions?: Pattern<S['action']>[]
  #resources?: Pattern<S['resource']>[]
  #scopes: string[] = []
  readonly #groups: ConditionGroup[] = []

  constructor(id: string) {
    this.#id = id
  }

  allow(): this {
    this.#effect = 'allow'
    return this
  }

  deny(): this {
    this.#effect = 'deny'
    return this
  }

  desc(description: string): this {
    this.#extras.description = description
    return this
  }

  /** Read by `highest-priority` only. The default is 10. */
  priority(priority: number): this {
    this.#priority = priority
    return this
  }

  /** Adds actions. The default is every action. */
  on(...actions: Pattern<S['action']>[]): this {
    this.#actions = [...this.#actions ?? [], ...actions]
    return this
  }

  /** Adds resources, each with what lies below it. The default is every resource. */
  of<const Named extends Pattern<S['resource']>>(...resources: Named[]): RuleBuilder<S, Named | Exclude<R, '*'>> {
    this.#resources = [...this.#resources ?? [], ...resources]
    return this as never
  }

  /** The rule counts only in these scopes. */
  forScope(...scopes: S['scope'][]): this {
    expectScopes(scopes, `rule "${this.#id}", forScope()`)
    this.#scopes = [...this.#scopes, ...scopes]
    return this
  }

  /** All of these conditions must hold, and so must those of other calls. */
  when(callback: WhenCallback<S, R>): this {
    this.#groups.push(When.collect('all', callback))
    return this
  }

  /** One of these conditions must hold, and so must those of other calls. */
  whenAny(callback: WhenCallback<S, R>): this {
    this.#groups.push(When.collect('any', callback))
    return this
  }

  meta(metadata: Attributes): this {
    this.#extras.metadata = metadata
    return this
  }

  #conditions(): ConditionGroup {
    const scopes = this.#scopes.map(literal)
    if (!scopes.length) return this.#groups.length === 1 ? this.#groups[0]! : { all: [...this.#groups] }
    const inScope: Condition = scopes.length > 1
      ? { field: 'scope', operator: 'in', value: scopes }
      : { field: 'scope', operator: 'eq', value: scopes[0] }
    return { all: [inScope, ...this.#groups] }
  }

  build(): Rule<S['action'], S['resource']> {
    if (!this.#effect) refuse('invalid-rule', `rule "${this.#id}"`, 'it has no effect. Call .allow() or .deny().')
    return {
      id: this.#id,
      effect: this.#effect,
      priority: this.#priority,
      actions: [...this.#actions ?? ['*']],
      resources: [...this.#resources ?? ['*']],
      conditions: this.#conditions(),
      ...this.#extras,
    }
  }
}

/** Starts a rule that policies can share through `addRule`. */
export const defineRule = (id: string): RuleBuilder => new RuleBuilder(id)
