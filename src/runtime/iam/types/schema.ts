import type { Operator } from './model'

/** The names and the context that typed builders accept. */
export interface Schema {
  action: string
  resource: string
  role: string
  scope: string
  /** `unknown` leaves paths and values unchecked. */
  context: unknown
}

type Scalar = string | number | boolean | Date
type Untyped = Record<string, unknown>
type Member<T, Key extends string, Fallback = Untyped> = Key extends keyof T ? NonNullable<T[Key]> : Fallback

/** Dotted paths of `T`, five levels deep. */
export type Paths<T, Depth extends unknown[] = []> = unknown extends T ? string
  : Depth['length'] extends 5 ? never
    : T extends Scalar ? never
      : T extends readonly unknown[] ? 'length'
        : string extends keyof T ? string
          : { [K in keyof T & string]-?: K | `${K}.${Paths<NonNullable<T[K]>, [...Depth, 0]>}` }[keyof T & string]

export type At<T, Path> = unknown extends T ? unknown
  : T extends unknown
    ? Path extends `${infer Key}.${infer Rest}`
      ? Key extends keyof T ? At<NonNullable<T[Key]>, Rest> : never
      : Path extends keyof T ? T[Path] : never
    : never

export type SubjectFields<S extends Schema> = Member<Member<S['context'], 'subject', object>, 'attributes'>
export type EnvironmentFields<S extends Schema> = Member<S['context'], 'environment'>

type PerResource<S extends Schema> = Member<S['context'], 'resourceAttributes', object>
type SharedFields<S extends Schema> = Member<Member<S['context'], 'resource', object>, 'attributes'>

/** The attributes of the resources that a rule names. A wildcard has those of every resource. */
export type ResourceFields<S extends Schema, R> = R extends keyof PerResource<S> ? PerResource<S>[R]
  : R extends `${string}*`
    ? [keyof PerResource<S>] extends [never] ? SharedFields<S> : PerResource<S>[keyof PerResource<S>]
    : SharedFields<S>

interface FixedFields<S extends Schema> {
  'action': S['action']
  'scope': S['scope']
  'subject.id': string
  'subject.roles': S['role'][]
  'resource.type': S['resource']
  'resource.id': string | number
}

export type Field<S extends Schema, R> = unknown extends S['context'] ? string
  : | keyof FixedFields<S>
    | `subject.attributes.${Paths<SubjectFields<S>>}`
    | `resource.attributes.${Paths<ResourceFields<S, R>>}`
    | `environment.${Paths<EnvironmentFields<S>>}`

export type FieldValue<S extends Schema, R, F> = F extends keyof FixedFields<S> ? FixedFields<S>[F]
  : F extends `subject.attributes.${infer Path}` ? At<SubjectFields<S>, Path>
    : F extends `resource.attributes.${infer Path}` ? At<ResourceFields<S, R>, Path>
      : F extends `environment.${infer Path}` ? At<EnvironmentFields<S>, Path>
        : unknown

export type Reference<S extends Schema, R> = `$${Field<S, R>}`

export type Unary = 'exists' | 'not_exists'
export type Binary = Exclude<Operator, Unary>

type Comparable<V> = V extends Date
  ? Date | string
  : V extends Scalar ? V : V extends { toJSON: () => string } ? string : never
type One<V, Ref> = [V] extends [never] ? never : V | Ref | { readonly $literal: V }
type Many<V, Ref> = [V] extends [never] ? never : readonly (One<V, Ref> | null)[] | Ref
type Item<V> = V extends readonly (infer Element)[] ? unknown extends Element ? Scalar : Comparable<Element> : never
type Text<V> = V extends string ? string : never
type Ordered<V> = V extends number ? number : V extends string | Date ? string | Date : never

type KnownOperand<V, Op, Ref> = Op extends 'eq' | 'neq' ? One<Comparable<V>, Ref> | null
  : Op extends 'in' | 'nin' ? Many<Comparable<V> | Item<V>, Ref>
    : Op extends 'subset_of' | 'superset_of' ? Many<Item<V>, Ref>
      : Op extends 'contains' | 'not_contains' ? One<Text<V> | Item<V>, Ref>
        : Op extends 'starts_with' | 'ends_with' ? One<Text<V>, Ref>
          : Op extends 'matches' ? Text<V>
            : One<Ordered<V>, Ref>

/** What an operator can compare a field of type `V` with. */
export type Operand<V, Op, Ref> = unknown extends V ? unknown : KnownOperand<V, Op, Ref>

type Misspelt<Value, Ref> = Value extends readonly (infer Element)[] ? Misspelt<Element, Ref>
  : Value extends Ref | `$${number}` ? never : Extract<Value, `$${string}.${string}`>

/** Any text fits a text field, so a misspelt reference needs a test of its own. */
export type Spelt<Value, Ref>
  = Value & ([Misspelt<Value, Ref>] extends [never] ? unknown : { unknownReference: Misspelt<Value, Ref> })
