import type { Declared, IsEmpty, RecordOf, RegisteredTypes } from './registry'

type Method = (...args: never[]) => unknown

/** A date, a decimal or an id, which JSON turns into text. */
export interface SentAsText { toJSON: () => string }

type DataKey<V, K extends keyof V> = V[K] extends Method ? never : K

/** A value on either side of `useFetch`. */
type Fetched<V> = V extends SentAsText ? V | string
  : V extends readonly (infer Item)[] ? readonly Fetched<Item>[]
    : V extends object ? { [K in keyof V as DataKey<V, K>]: Fetched<V[K]> } : V

/** The same, with any of its fields left out. */
type PartOf<V> = V extends SentAsText ? V | string
  : V extends readonly (infer Item)[] ? readonly PartOf<Item>[]
    : V extends object ? { [K in keyof V]?: PartOf<V[K]> } : V

/** A record with all its fields. Its dates may be text. */
export type WholeRecord<R, T = RegisteredTypes> = RecordOf<R, T> | (Fetched<RecordOf<R, T>> & object)

type KeysOf<V> = V extends unknown ? keyof V : never

type RequiredKeys<V> = keyof { [K in keyof V as undefined extends V[K] ? never : DataKey<V, K>]: true }

type HasSameKeys<A, B> = [keyof A, keyof B] extends [keyof B, keyof A] ? true : false

/** The resources whose record has just the fields of `Row`. */
type ResourcesShapedAs<Row, Records> = {
  [R in keyof Records]: HasSameKeys<Row, Records[R]> extends true ? R : never
}[keyof Records]

// A type whose fields are all optional takes any row that shares an `id` with it. So these two compare keys as well.

/** A mask makes fields optional, and the row's type still names each of them. */
export type IsMasked<Row, Whole> = Whole extends unknown
  ? RequiredKeys<Whole> extends keyof Row ? Row extends PartOf<Whole> ? true : never : never
  : never

/** A draft has some of the record's fields and no others, and is not the record of another resource. */
export type IsDraft<Row, R, T> = Row extends PartOf<RecordOf<R, T>> & object
  ? keyof Row extends KeysOf<RecordOf<R, T>>
    ? [Exclude<ResourcesShapedAs<Row, Declared<T, 'records'>>, R>] extends [never] ? true : never
    : never
  : never

/** `Row`, if the action is `create` and the row is a draft. */
export type Draft<R, A, Row, T> = [A] extends ['create']
  ? true extends IsDraft<Row, R, T> ? Row : never
  : never

/** What a check that is enforced takes: a whole record, or a draft for `create`. `A` and `Row` are inferred. */
export type CheckedRecord<R, A, Row, T = RegisteredTypes> = WholeRecord<R, T> | Draft<R, A, Row, T>

type PathsFrom<V, K extends keyof V & string> = K extends unknown
  ? K | ([Extract<V[K], object>] extends [never] ? unknown extends V[K] ? `${K}.${string}` : never : `${K}.${string}`)
  : never

type FieldPaths<V> = V extends unknown ? IsEmpty<V> extends true ? string : PathsFrom<V, keyof V & string> : never

/** A dotted path that starts at a field of the record. A `string`, such as a column's key, is taken as it is. */
export type FieldPath<R, Field, T> = NoInfer<FieldPaths<RecordOf<R, T>>> | (string extends Field ? Field : never)
