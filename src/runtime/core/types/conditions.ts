import type { Action, Declared, Environment, IsEmpty, RegisteredTypes, Resource, Subject } from './registry'

interface Id { toJSON: () => string }
type Scalar = string | number | bigint | boolean | Date | Id

/** Dotted paths of `T`, four levels deep, whose value fits `V`. */
type Paths<T, V, Depth extends unknown[] = []> = Depth['length'] extends 4 ? never : {
  [K in keyof T & string]-?:
    | (unknown extends T[K] ? K : NonNullable<T[K]> extends V ? K : never)
    | (NonNullable<T[K]> extends Scalar | readonly unknown[] ? never : `${K}.${Paths<NonNullable<T[K]>, V, [...Depth, 0]>}`)
}[keyof T & string]

type At<T, Path> = Path extends `${infer Key}.${infer Rest}` ? At<NonNullable<T[Key & keyof T]>, Rest> : T[Path & keyof T]

type PathsOf<Source, V> = IsEmpty<Source> extends true ? string : Paths<Source, V>

/** Three levels deep, for speed: records that refer to each other have thousands of paths at four. */
type RecordPaths<R, V> = R extends unknown ? IsEmpty<R> extends true ? string : Paths<R, V, [0]> : never

/** The record of the rule's own resource, however deep in the condition. */
type OwnRecord<T> = T extends { record: infer R } ? R : object

/** A path into the subject, the environment or the record whose value fits `V`. */
type Reference<V, T>
  = | `$ctx.${PathsOf<Declared<T, 'subject'>, V>}`
    | `$env.${PathsOf<Declared<T, 'environment'>, V>}`
    | `$record.${RecordPaths<OwnRecord<T>, V>}`

type AnyReference = `$${'ctx' | 'env' | 'record'}.${string}`

/** What a field can be compared with: dates meet ISO text, numbers meet bigints, and ids meet text. */
type Comparable<V> = V extends Date ? Date | string : V extends number | bigint ? number | bigint : V extends Id ? Id | string : V
type Widened<V> = V extends string ? string | Date | Id : V extends boolean ? boolean : Comparable<V>

type Leaf = Scalar | null | undefined | ((...args: never[]) => unknown)

/** A value declared as a `Condition` has every group, and is recursive. */
type IsDeclared<C> = '$and' | '$or' | '$not' extends keyof C ? true : false

/**
 * Every string in a written condition that is not a reference. A misspelt reference is a valid `string`. So where
 * the condition is known, a text field takes only the plain texts that stand in it, and a reference has to be real.
 */
type TextsIn<C> = unknown extends C ? string
  : C extends string ? Exclude<C, AnyReference>
    : C extends readonly (infer Item)[] ? TextsIn<Item>
      : C extends Leaf ? never
        : IsDeclared<C> extends true ? string : TextsIn<C[keyof C]>

type Literal<V, T> = V extends unknown ? string extends V ? T extends { texts: infer Texts } ? Texts : V : V : never

type Operand<V, T> = Literal<Comparable<V>, T> | Reference<Widened<V>, T> | { $literal: Comparable<V> }
type ListOperand<V, T> = readonly (Operand<V, T> | null)[] | Reference<readonly (Widened<V> | null)[], T>

/** A list that is written out for `subsetOf` holds no references. */
type LiteralList<V, T> = readonly (Literal<V, T> | { $literal: V } | null)[]

interface Options { caseInsensitive?: boolean }

/** What each `as` reads. A date has `toJSON()` as a Decimal does, so it is left out of numbers by name. */
interface ReadAs {
  number: string | number | bigint | (Id & { getTime?: never })
  date: string | Date | Id
  text: string | Date | Id
}

/** The conversions that can read a `V`. */
type ConversionsOf<V> = { [As in keyof ReadAs]: [Extract<V, ReadAs[As]>] extends [never] ? never : As }[keyof ReadAs]

type AsOptions<As> = As extends 'text' ? Options & { as: As } : { as: As }
type AsOperand<As extends keyof ReadAs, T> = Literal<ReadAs[As], T> | Reference<ReadAs[As], T> | { $literal: ReadAs[As] }
type AsList<As extends keyof ReadAs, T> = readonly (AsOperand<As, T> | null)[] | Reference<readonly (ReadAs[As] | null)[], T>

type ConvertedScalar<As, T> = As extends keyof ReadAs
  ? | readonly ['eq' | 'neq', AsOperand<As, T> | null, AsOptions<As>]
  | readonly ['in' | 'nin', AsList<As, T>, AsOptions<As>]
  | readonly ['gt' | 'gte' | 'lt' | 'lte', AsOperand<As, T>, { as: As }]
  : never

type ConvertedList<As, T> = As extends keyof ReadAs
  ? | readonly ['has', AsOperand<As, T> | null, AsOptions<As>]
  | readonly ['hasSome' | 'hasEvery', AsList<As, T>, AsOptions<As>]
  | readonly ['subsetOf', LiteralList<ReadAs[As], T> | Reference<readonly (ReadAs[As] | null)[], T>, AsOptions<As>]
  : never

type ScalarExpression<V, T> = [V] extends [never] ? never
  : | ConvertedScalar<ConversionsOf<V>, T>
    | readonly ['eq' | 'neq', Operand<V, T> | null, Options?]
    | readonly ['in' | 'nin', ListOperand<V, T>, Options?]
    | (V extends string | number | bigint | Date ? readonly ['gt' | 'gte' | 'lt' | 'lte', Operand<V extends string ? string | Date : V, T>] : never)
    | (V extends string ? readonly ['contains' | 'startsWith' | 'endsWith', Operand<string, T>, Options?] : never)

/** A comparison, or an operand alone, which means `eq`. */
type ScalarTest<V, T> = [V] extends [never] ? never : ScalarExpression<V, T> | Operand<V, T>

type Superset<V, T> = LiteralList<Comparable<V>, T> | Reference<readonly (Widened<V> | null)[], T>

type ListExpression<Item, T>
  = | ([Extract<Item, Scalar>] extends [never] ? never
    : | ConvertedList<ConversionsOf<Extract<Item, Scalar>>, T>
      | readonly ['has', Operand<Extract<Item, Scalar>, T> | null, Options?]
      | readonly ['subsetOf', Superset<Extract<Item, Scalar>, T>, Options?]
      | readonly ['hasSome' | 'hasEvery', ListOperand<Extract<Item, Scalar>, T>, Options?])
    | (Item extends Scalar ? never : Item extends object ? Quantified<Item, T> : never)

type Quantifier = 'some' | 'every' | 'none'
type Quantified<Item, T> = readonly [Quantifier, AnyCondition<Item, Inside<T>>]

type AnyValue<T> = readonly ['exists', boolean | Reference<boolean, T>] | readonly ['eq' | 'neq', null] | null

/** Asks the rules of another resource about a related record. */
type ParentTest<T, R = Resource<T>> = R extends unknown ? readonly ['can', Action<R, T>, R] : never

type ListWithLength<Item, T> = {
  length?: ScalarTest<number, T>
  $expr?: ListExpression<Item, T>
  /** Keeps out text and comparisons, whose own `length` would read as a test. */
  [Symbol.iterator]?: never
}

type ObjectTest<V, T> = V extends readonly (infer Item)[]
  ? ListExpression<Item, T> | ListWithLength<Item, T>
  : V extends object ? ConditionObject<V, Inside<T>> | ParentTest<T> : never

type FieldTest<V, T> = unknown extends V
  ? UntypedTest<T>
  : AnyValue<T> | ScalarTest<Extract<V, Scalar>, T> | ObjectTest<Exclude<V, Scalar>, T>

type UntypedTest<T>
  = AnyValue<T> | ScalarTest<Scalar, T> | ListExpression<Scalar | object, T> | ParentTest<T> | UntypedCondition<T>

interface UntypedCondition<T> {
  readonly [field: string]: UntypedTest<T> | AnyCondition<object, T> | readonly AnyCondition<object, T>[] | undefined
}

type SourceTests<Prefix extends string, Source, T> = IsEmpty<Source> extends true
  ? { readonly [Path in `${Prefix}.${string}`]: UntypedTest<T> }
  : { readonly [Path in Paths<Source, unknown> as `${Prefix}.${Path}`]?: FieldTest<At<Source, Path>, T> }

type RecordTests<R, T> = IsEmpty<R> extends true
  ? { readonly [Path in `$record.${string}`]: unknown }
  : { readonly [Path in RecordPaths<R, unknown> as `$record.${Path}`]?: FieldTest<At<R, Path>, T> }

interface Groups<R, T> {
  readonly $and?: readonly AnyCondition<R, T>[]
  readonly $or?: readonly AnyCondition<R, T>[]
  readonly $not?: AnyCondition<R, T>
}

type FieldName<R> = R extends unknown ? keyof R & string : never
type FieldType<R, K> = R extends unknown ? R[K & keyof R] : never

/** One object type, which fits an index signature where an intersection with an interface does not. */
type Flat<V> = { [K in keyof V]: V[K] }

type ConditionObject<R, T> = [FieldName<R>] extends [never] ? UntypedCondition<T> : string extends FieldName<R> ? UntypedCondition<T>
  : Flat<
    & { readonly [K in FieldName<R>]?: FieldTest<FieldType<R, K>, T> }
    & Groups<R, T>
    & SourceTests<'$ctx', Declared<T, 'subject'>, T>
    & SourceTests<'$env', Declared<T, 'environment'>, T>
    & RecordTests<OwnRecord<T>, T>
  >

type Readable<V> = IsEmpty<V> extends true ? Record<string, unknown> : V

/** Decides in code. It cannot travel in a snapshot or become a database filter. */
type ConditionFunction<R, T> = (
  record: [FieldName<R>] extends [never] ? Record<string, unknown> : R,
  subject: (Subject<T> & Readable<Declared<T, 'subject'>>) | null,
  environment: Readable<Environment<T>> | undefined,
) => boolean

interface Context<S, E> {
  subject: S
  environment: E
}

type ContextOf<T> = Context<Declared<T, 'subject'>, Declared<T, 'environment'>>

type AnyCondition<R, T> = ConditionObject<R, T> | ConditionFunction<R, ContextOf<T>>

/** All that a condition needs of a policy's types, so that policies with one subject share their conditions. */
interface Sources<S, E, P, Texts, R, NestedR> extends Context<S, E> {
  permissions: P
  texts: Texts
  record: R
  /**
   * The record as a nested object sees it. It is `object` where a declared condition may stand there, since the
   * type of such a condition has `$record.` paths of its own.
   */
  nestedRecord: NestedR
}

type SourcesOf<T, P, Texts, R, NestedR>
  = Sources<Declared<T, 'subject'>, Declared<T, 'environment'>, P, Texts, R, NestedR>

/** The sources of a condition on a nested object. */
type Inside<T> = T extends Sources<infer S, infer E, infer P, infer Texts, unknown, infer NestedR>
  ? Sources<S, E, P, Texts, NestedR, NestedR>
  : never

/** A condition on a record of type `R`. Its keys are ANDed. */
export type Condition<R = object, T = RegisteredTypes>
  = AnyCondition<R, SourcesOf<T, Declared<T, 'permissions'>, string, R, object>>

/** The keys that were given a value that may be undefined. An optional key of a type cannot refuse that by itself. */
type UndefinedKeys<C> = unknown extends C ? never
  : C extends readonly [Quantifier, infer Inner] ? UndefinedKeys<Inner>
    : C extends readonly [string, ...unknown[]] | Leaf ? never
      : C extends readonly (infer Item)[] ? UndefinedKeys<Item>
        : IsDeclared<C> extends true ? never : { [K in keyof C]-?: UndefinedAt<C, K> }[keyof C]

type UndefinedAt<C, K extends keyof C> = unknown extends C[K] ? never
  : C extends Record<K, unknown> ? undefined extends C[K] ? K : UndefinedKeys<C[K]> : never

type HoldsDeclared<C> = unknown extends C ? never
  : C extends readonly [Quantifier, infer Inner] ? HoldsDeclared<Inner>
    : C extends readonly [string, ...unknown[]] | Leaf ? never
      : C extends readonly (infer Item)[] ? HoldsDeclared<Item>
        : IsDeclared<C> extends true ? true : HoldsDeclared<C[keyof C]>

/** A declared condition was checked against its own record and names, which need not be those of this rule. */
type WrittenSources<R, T, C> = [HoldsDeclared<C>] extends [never]
  ? SourcesOf<T, Declared<T, 'permissions'>, TextsIn<C>, R, R>
  : SourcesOf<T, object, string, object, object>

/** What the condition `C`, as it stands in `allow()` or `deny()`, has to fit. */
export type WrittenCondition<R, T, C> = [UndefinedKeys<C>] extends [never]
  ? AnyCondition<R, WrittenSources<R, T, C>>
  : Record<`${UndefinedKeys<C> & string} may be undefined`, never>
