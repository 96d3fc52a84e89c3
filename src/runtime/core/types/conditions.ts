import type { Declared, Environment, IsEmpty, RegisteredTypes, Subject } from './registry'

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

/** A path into the subject or the environment whose value fits `V`. */
type Reference<V, T> = `$ctx.${PathsOf<Declared<T, 'subject'>, V>}` | `$env.${PathsOf<Declared<T, 'environment'>, V>}`

/** What a field can be compared with: dates meet ISO text, numbers meet bigints, and ids meet text. */
type Comparable<V> = V extends Date ? Date | string : V extends number | bigint ? number | bigint : V extends Id ? Id | string : V
type Widened<V> = V extends string ? string | Date | Id : V extends boolean ? boolean : Comparable<V>

/** Every string in a written condition that is not a reference. */
type TextsIn<C> = unknown extends C ? string
  : C extends string ? Exclude<C, `$${'ctx' | 'env'}.${string}`>
    : C extends readonly (infer Item)[] ? TextsIn<Item>
      : C extends Scalar | null | undefined | ((...args: never[]) => unknown) ? never
        // A value declared as a `Condition` has every group, and is recursive.
        : '$and' | '$or' | '$not' extends keyof C ? string : TextsIn<C[keyof C]>

/**
 * A misspelt reference is a valid `string`. So where the condition is known, a text field takes
 * only the plain texts that stand in it, and a reference has to be a real one.
 */
export type Written<T, C> = T & { texts: TextsIn<C> }

type Literal<V, T> = V extends unknown ? string extends V ? T extends { texts: infer Texts } ? Texts : V : V : never

type Operand<V, T> = Literal<Comparable<V>, T> | Reference<Widened<V>, T> | { $literal: Comparable<V> }
type ListOperand<V, T> = readonly (Operand<V, T> | null)[] | Reference<readonly (Widened<V> | null)[], T>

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
  : never

type ScalarExpression<V, T> = [V] extends [never] ? never
  : | ConvertedScalar<ConversionsOf<V>, T>
    | readonly ['eq' | 'neq', Operand<V, T> | null, Options?]
    | readonly ['in' | 'nin', ListOperand<V, T>, Options?]
    | (V extends string | number | bigint | Date ? readonly ['gt' | 'gte' | 'lt' | 'lte', Operand<V extends string ? string | Date : V, T>] : never)
    | (V extends string ? readonly ['contains' | 'startsWith' | 'endsWith', Operand<string, T>, Options?] : never)

type ListExpression<Item, T>
  = | ([Extract<Item, Scalar>] extends [never] ? never
    : | ConvertedList<ConversionsOf<Extract<Item, Scalar>>, T>
      | readonly ['has', Operand<Extract<Item, Scalar>, T> | null, Options?]
      | readonly ['hasSome' | 'hasEvery', ListOperand<Extract<Item, Scalar>, T>, Options?])
    | (Item extends Scalar ? never : Item extends object ? readonly ['some' | 'every' | 'none', AnyCondition<Item, T>] : never)

type AnyValue<T> = readonly ['exists', boolean | Reference<boolean, T>] | readonly ['eq' | 'neq', null]

type ObjectTest<V, T> = V extends readonly (infer Item)[]
  ? ListExpression<Item, T> | { length?: ScalarExpression<number, T>, $expr?: ListExpression<Item, T> }
  : V extends object ? ConditionObject<V, T> : never

type FieldTest<V, T> = unknown extends V
  ? UntypedTest<T>
  : AnyValue<T> | ScalarExpression<Extract<V, Scalar>, T> | ObjectTest<Exclude<V, Scalar>, T>

type UntypedTest<T> = AnyValue<T> | ScalarExpression<Scalar, T> | ListExpression<Scalar | object, T> | UntypedCondition<T>

interface UntypedCondition<T> {
  readonly [field: string]: UntypedTest<T> | AnyCondition<object, T> | readonly AnyCondition<object, T>[] | undefined
}

type SourceTests<Prefix extends string, Source, T> = IsEmpty<Source> extends true
  ? { readonly [Path in `${Prefix}.${string}`]: UntypedTest<T> }
  : { readonly [Path in Paths<Source, unknown> as `${Prefix}.${Path}`]?: FieldTest<At<Source, Path>, T> }

interface Groups<R, T> {
  readonly $and?: readonly AnyCondition<R, T>[]
  readonly $or?: readonly AnyCondition<R, T>[]
  readonly $not?: AnyCondition<R, T>
}

type FieldName<R> = R extends unknown ? keyof R & string : never
type FieldType<R, K> = R extends unknown ? R[K & keyof R] : never

type ConditionObject<R, T> = [FieldName<R>] extends [never] ? UntypedCondition<T> : string extends FieldName<R> ? UntypedCondition<T>
  : & { readonly [K in FieldName<R>]?: FieldTest<FieldType<R, K>, T> }
    & Groups<R, T>
    & SourceTests<'$ctx', Declared<T, 'subject'>, T>
    & SourceTests<'$env', Declared<T, 'environment'>, T>

type Readable<V> = IsEmpty<V> extends true ? Record<string, unknown> : V

/** Decides in code. It cannot travel in a snapshot or become a database filter. */
type ConditionFunction<R, T> = (
  record: [FieldName<R>] extends [never] ? Record<string, unknown> : R,
  subject: (Subject<T> & Readable<Declared<T, 'subject'>>) | null,
  environment: Readable<Environment<T>> | undefined,
) => boolean

type AnyCondition<R, T> = ConditionObject<R, T> | ConditionFunction<R, T>

/** All that a condition needs of a policy's types, so that policies with one subject share their conditions. */
interface Sources<S, E, Texts> {
  subject: S
  environment: E
  texts: Texts
}

/** A condition on a record of type `R`. Its keys are ANDed. */
export type Condition<R = object, T = RegisteredTypes>
  = AnyCondition<R, Sources<Declared<T, 'subject'>, Declared<T, 'environment'>, T extends { texts: infer Texts } ? Texts : string>>
