export type ConditionOperator
  = | 'eq' | 'neq' | 'in' | 'nin' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'startsWith' | 'endsWith'
    | 'has' | 'hasSome' | 'hasEvery' | 'some' | 'every' | 'none' | 'exists'

interface Options { caseInsensitive?: boolean }

export type GuantrAnyRuleConditionExpression = readonly [
  operator: ConditionOperator | (string & {}),
  operand: unknown,
  options?: Options,
]

export interface GuantrAnyRuleCondition {
  readonly [field: string]:
    GuantrAnyRuleConditionExpression | GuantrAnyRuleCondition | readonly GuantrAnyRuleCondition[]
}

type Scalar = string | number | bigint | boolean | Date | { toJSON: () => string }

/** Dotted paths of `T`, four levels deep, whose value fits `V`. After a value that may be missing, `?.` works too. */
type Paths<T, V, Depth extends unknown[] = []> = Depth['length'] extends 4 ? never : {
  [K in keyof T & string]-?: unknown extends T[K] ? K | `${K}.${string}`
    : | (NonNullable<T[K]> extends V ? K : never)
      | (NonNullable<T[K]> extends Scalar | readonly unknown[] ? never
        : `${K}${'.' | (T[K] extends object ? never : '?.')}${Paths<NonNullable<T[K]>, V, [...Depth, 0]>}`)
}[keyof T & string]

type Prefix = '$ctx.' | 'ctx.'
type Reference<V, Context> = `${Prefix}${[keyof Context] extends [never] ? string : Paths<Context, V>}`

/** Every text in a written condition that is not a reference. */
export type TextsIn<C> = unknown extends C ? string
  : C extends string ? Exclude<C, `${Prefix}${string}`>
    : C extends readonly (infer Item)[] ? TextsIn<Item>
      : C extends Scalar ? never : C extends object ? TextsIn<C[keyof C]> : never

type Comparable<V> = V extends Date
  ? Date | string
  : V extends number | bigint ? number | bigint : V extends object ? V | string : V
type Widened<V> = V extends string ? string : V extends boolean ? boolean : Comparable<V>

/**
 * A misspelt reference is a valid `string`. So where the condition is known, a text field takes only its plain `Texts`.
 */
type Literal<V, Texts> = V extends unknown ? string extends V ? Texts : V : never

type Operand<V, Context, Texts> = Literal<Comparable<V>, Texts> | Reference<Widened<V>, Context> | { $literal: string }
type ListOperand<V, Context, Texts>
  = | readonly (Operand<V, Context, Texts> | null)[]
    | Reference<readonly (Widened<V> | null)[], Context>

type ScalarTest<V, Context, Texts> = [V] extends [never] ? never
  : | readonly ['eq' | 'neq', Operand<V, Context, Texts>, Options?]
    | readonly ['in' | 'nin', ListOperand<V, Context, Texts>, Options?]
    | (V extends string | number | bigint | Date
      ? readonly ['gt' | 'gte' | 'lt' | 'lte', Operand<Widened<V>, Context, Texts>]
      : never)
    | (V extends string
      ? readonly ['contains' | 'startsWith' | 'endsWith', Operand<string, Context, Texts>, Options?]
      : never)

type ListTest<Item, Context, Texts> = [Item] extends [Scalar | null | undefined]
  ? | readonly ['has', Operand<NonNullable<Item>, Context, Texts> | null, Options?]
  | readonly ['hasSome' | 'hasEvery', ListOperand<NonNullable<Item>, Context, Texts>, Options?]
  : readonly ['some' | 'every' | 'none', GuantrRuleCondition<NonNullable<Item>, Context, Texts>]

type ObjectTest<V, Context, Texts> = V extends readonly (infer Item)[]
  ? ListTest<Item, Context, Texts>
  | { length?: ScalarTest<number, Context, Texts>, $expr?: ListTest<Item, Context, Texts> }
  : V extends object ? GuantrRuleCondition<V, Context, Texts> : never

type FieldTest<V, Context, Texts> = unknown extends V ? GuantrAnyRuleCondition[string]
  : | readonly ['exists', boolean]
    | readonly ['eq' | 'neq', null]
    | ScalarTest<Extract<V, Scalar>, Context, Texts>
    | ObjectTest<Exclude<V, Scalar>, Context, Texts>

/** A condition on a `Model`. Its keys are ANDed. */
export type GuantrRuleCondition<Model = object, Context = object, Texts = string> = [keyof Model] extends [never]
  ? GuantrAnyRuleCondition
  : { readonly [K in keyof Model]?: FieldTest<Model[K], Context, Texts> } & {
    readonly $and?: readonly GuantrRuleCondition<Model, Context, Texts>[]
    readonly $or?: readonly GuantrRuleCondition<Model, Context, Texts>[]
    readonly $not?: GuantrRuleCondition<Model, Context, Texts>
  }
