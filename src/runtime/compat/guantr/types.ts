import type { GuantrAnyRuleCondition, GuantrRuleCondition, TextsIn } from './condition-types'

export type * from './condition-types'

export type GuantrResourceAction<Action extends string = string> = Action
export type GuantrResourceModel<Model extends object = object> = Model

export interface GuantrResource<Action extends string = string, Model extends object = object> {
  action: Action
  model: Model
}

/** Each resource with the union of its actions and the type of its records. */
export type GuantrResourceMap<
  Resources extends { [K in keyof Resources]: GuantrResource } = Record<string, GuantrResource>,
> = { [K in keyof Resources]: Resources[K] }

/** The types of one Guantr. */
export interface GuantrMeta<
  ResourceMap extends GuantrResourceMap = GuantrResourceMap,
  Context extends object = object,
> {
  ResourceMap: ResourceMap
  Context: Context
}

export type ResourceKey<Meta extends GuantrMeta> = keyof Meta['ResourceMap'] & string
export type ActionOf<Meta extends GuantrMeta, R extends ResourceKey<Meta>> = Meta['ResourceMap'][R]['action']
type ModelOf<Meta extends GuantrMeta, R extends ResourceKey<Meta>> = Meta['ResourceMap'][R]['model']

export interface GuantrAnyRule {
  effect: 'allow' | 'deny'
  action: string
  resource: string
  /** Null, or no key, for a rule on every record. */
  condition?: GuantrAnyRuleCondition | null
}

export type GuantrRule<
  Meta extends GuantrMeta = GuantrMeta,
  Context = Meta['Context'],
  R extends ResourceKey<Meta> = ResourceKey<Meta>,
> = R extends unknown
  ? {
      effect: 'allow' | 'deny'
      action: ActionOf<Meta, R>
      resource: R
      condition?: GuantrRuleCondition<ModelOf<Meta, R>, Context> | null
    }
  : never

/** `allow` and `deny`. */
type RuleBuilder<Meta extends GuantrMeta, Context> = <R extends ResourceKey<Meta>, const C = unknown>(
  action: NoInfer<ActionOf<Meta, R>>,
  // The branch that is never taken is where TypeScript infers C, and the other one still rejects unknown keys.
  resource: R | readonly [
    resource: R,
    condition: [C] extends [never] ? C : NoInfer<GuantrRuleCondition<ModelOf<Meta, R>, Context, TextsIn<C>> | null>,
  ],
) => void

export type RulesInput<Meta extends GuantrMeta, Context>
  = | ((allow: RuleBuilder<Meta, Context>, deny: RuleBuilder<Meta, Context>) => unknown)
    | readonly GuantrRule<Meta, Context>[]

export interface Check<Meta extends GuantrMeta> {
  <R extends ResourceKey<Meta>>(
    action: NoInfer<ActionOf<Meta, R>>,
    resource: readonly [resource: R, record: NoInfer<ModelOf<Meta, R>>],
  ): Promise<boolean>
  /** @deprecated A name alone ignores conditions and denies. Say so with `.abstract`, or give the record. */
  <R extends ResourceKey<Meta>>(
    action: NoInfer<ActionOf<Meta, R>>,
    // eslint-disable-next-line @typescript-eslint/unified-signatures
    resource: R | readonly [resource: R, record: NoInfer<ModelOf<Meta, R>>],
  ): Promise<boolean>
  /** Asks only whether an allow exists, whatever its condition and any deny say. For display, never for enforcement. */
  abstract: <R extends ResourceKey<Meta>>(action: NoInfer<ActionOf<Meta, R>>, resource: R) => Promise<boolean>
}

/** Where a Guantr keeps its rules. A method that cannot read them must throw: an empty list means "no rules". */
export interface Storage {
  /** Best if it replaces all rules at once. If old ones are left, a Guantr calls `clearRules` and then this again. */
  setRules: (rules: GuantrAnyRule[]) => Promise<void>
  getRules: () => Promise<GuantrAnyRule[]>
  /** The rules with exactly this action and resource. */
  queryRules: (action: string, resource: string) => Promise<GuantrAnyRule[]>
  clearRules: () => Promise<void>
  /** Holds the results of `queryRules`, never a decision. `setRules` on a Guantr clears it. */
  cache?: {
    // Methods, so that a cache may declare the type of its values.
    get(key: string): Promise<unknown>
    set(key: string, value: unknown): Promise<unknown>
    has?(key: string): Promise<boolean>
    clear(): Promise<unknown>
  }
}

export interface GuantrOptions<Context extends object = object> {
  /** The default is a new `InMemoryStorage`. */
  storage?: Storage
  /** What `$ctx.` paths read. It runs once per check. */
  getContext?: () => Context | PromiseLike<Context>
  /** Throw on a malformed rule. Otherwise it is stored: as an allow it grants nothing, and as a deny it refuses. */
  strict?: boolean
  /** A check that meets more rules than this throws a `GuantrCircuitBreakerError`. By default there is no limit. */
  maxRuleIterations?: number
}
