import { abandon, isPlainObject, kindName, refuse } from '../../core/internal'
import type { CombiningAlgorithm, Policy, PolicyTargets, Rule, Schema } from '../types'
import { RuleBuilder } from './rule'

type PolicyOf<S extends Schema> = Policy<S['action'], S['resource'], S['role']>
type RuleOf<S extends Schema> = Rule<S['action'], S['resource']>

export class PolicyBuilder<S extends Schema = Schema> {
  #policy: Omit<PolicyOf<S>, 'rules'>
  readonly #rules: RuleOf<S>[] = []

  constructor(id: string) {
    this.#policy = { id, name: id, algorithm: 'deny-overrides' }
  }

  #set(fields: Partial<PolicyOf<S>>): this {
    this.#policy = { ...this.#policy, ...fields }
    return this
  }

  /** The default is the id. */
  name(name: string): this {
    return this.#set({ name })
  }

  desc(description: string): this {
    return this.#set({ description })
  }

  version(version: number): this {
    return this.#set({ version })
  }

  /** The default is `deny-overrides`. */
  algorithm(algorithm: CombiningAlgorithm): this {
    return this.#set({ algorithm })
  }

  /** Limits the policy to these actions, resources and roles. */
  target(targets: PolicyTargets<S['action'], S['resource'], S['role']>): this {
    return this.#set({ targets: { ...this.#policy.targets, ...targets } })
  }

  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a callback with a block body returns nothing
  rule(id: string, callback: (rule: RuleBuilder<S>) => { build: () => RuleOf<S> } | RuleOf<S> | void): this {
    const builder = new RuleBuilder<S>(id)
    const result: unknown = callback(builder) ?? builder
    if (result instanceof RuleBuilder) return this.addRule(result.build())
    if (isPlainObject(result)) return this.addRule(result as unknown as RuleOf<S>)
    abandon(result)
    refuse(
      'invalid-rule',
      `rule "${id}"`,
      `the callback returned ${kindName(result)}. It must return its builder or nothing, and cannot be async.`,
    )
  }

  addRule(rule: RuleOf<S>): this {
    this.#rules.push(rule)
    return this
  }

  build(): PolicyOf<S> {
    return { ...this.#policy, rules: [...this.#rules] }
  }
}

/** Starts a policy, which narrows what roles grant. */
export const policy = (id: string): PolicyBuilder => new PolicyBuilder(id)
