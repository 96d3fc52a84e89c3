import type { Reporter } from '../base/errors'
import type { Condition, WrittenCondition } from './conditions'
import type { SentAsText } from './records'
import type { Action, RecordOf, RegisteredTypes, Resource } from './registry'

/** The fields that a rule grants. A nested mask describes an object, or each element of a list. */
export interface Mask {
  readonly [field: string]: boolean | Mask | undefined
}

type MaskOf<R> = [keyof R] extends [never] ? Mask : {
  readonly [K in keyof R]?: boolean | NestedMask<NonNullable<R[K]>>
}
type NestedMask<V> = V extends readonly (infer Item)[] ? NestedMask<Item> : V extends Date ? never : V extends object ? MaskOf<V> : never

/** What may be left of a value after a read mask. */
export type Masked<T> = T extends SentAsText | Uint8Array ? T
  : T extends readonly (infer Item)[] ? Masked<Item>[]
    : T extends object ? { [K in keyof T]?: Masked<T[K]> } : T

/** What may be left of changes after a write mask. A field keeps its type, so that a JSON column still takes it. */
export type MaskedChanges<T> = T extends readonly (infer Item)[] ? MaskedChanges<Item>[]
  : { [K in keyof T as Exclude<K, '_can'>]?: T[K] }

export interface RuleExtras<M = Mask> {
  /** Names the rule in decisions and errors. The default is its place, such as `roles.author.rules[0]`. */
  id?: string
  /** Text for the user. It reaches the browser. */
  reason?: string
  /** On an allow: the `reason` when no allow holds. It reaches the browser. */
  otherwise?: string
  /** The fields that this allow lets the subject read. Without it, all of them. */
  readMask?: M
  /** The fields that this allow lets the subject change. Without it, all of them. */
  writeMask?: M
  /** Data to hand back with the decision. It reaches the browser. */
  attrs?: Readonly<Record<string, unknown>>
}

type Prefixes<Name, Separator extends string> = Name extends `${infer Head}${Separator}${infer Rest}`
  ? `${Head}${Separator}*` | `${Head}${Separator}${Prefixes<Rest, Separator>}`
  : never

export type WithWildcards<Name> = Name | '*' | Prefixes<Name, '.'> | Prefixes<Name, ':'>

/** The declared resources that a pattern covers. */
type Covered<Pattern, T> = Pattern extends `${infer Prefix}*`
  ? string extends Resource<T> ? string : Extract<Resource<T>, `${Prefix}${string}`>
  : Pattern

type ResourcePattern<T> = WithWildcards<Resource<T>> & string
type Actions<R, T> = WithWildcards<Action<Covered<R, T>, T>> | readonly WithWildcards<Action<Covered<R, T>, T>>[]
type Target<R, T> = R extends `${string}*` ? object : RecordOf<R, T>

type FieldOf<R> = [keyof R] extends [never] ? string : keyof R & string

/** Does what `NoInfer` does. That one stays round a union, and makes errors read "not assignable to undefined". */
type Uninferred<V> = [V][V extends unknown ? 0 : never]

/** `allow` and `deny`. */
export type RuleBuilder<T = RegisteredTypes> = <R extends ResourcePattern<T>, const C = unknown>(
  action: NoInfer<Actions<R, T>>,
  // The branch that is never taken is where TypeScript infers C, and the other one still rejects unknown keys.
  resource: R | readonly [
    resource: R,
    condition: [C] extends [never] ? C : Uninferred<WrittenCondition<Target<R, T>, T, C>>,
  ],
  extras?: NoInfer<RuleExtras<MaskOf<Target<R, T>>>>,
) => void

type RuleFor<R, T> = R extends unknown
  ? RuleExtras<MaskOf<Target<R, T>>> & {
    effect: 'allow' | 'deny'
    action: Actions<R, T>
    resource: R
    condition?: Condition<Target<R, T>, T> | null
  }
  : never

/** A rule as data. */
export type RuleDefinition<T = RegisteredTypes> = RuleFor<ResourcePattern<T>, T>

export type Rules<T = RegisteredTypes> = ((allow: RuleBuilder<T>, deny: RuleBuilder<T>) => void) | readonly RuleDefinition<T>[]

export interface RoleDefinition<T = RegisteredTypes> {
  /** Roles whose rules, denies included, this one holds too. */
  inherits?: readonly string[]
  rules?: Rules<T>
}

export interface AccessDefinition<T = RegisteredTypes> {
  /**
   * Refuses, and reports, where a field is missing, types differ or a subject is malformed. Set it in every policy.
   * @default false
   */
  strict?: boolean
  /** Rules for everybody, guests too. */
  rules?: Rules<T>
  roles?: Record<string, RoleDefinition<T>>
  /** Allowing the key allows these actions too. Denies are not widened. */
  implies?: { readonly [A in Action<Resource<T>, T>]?: readonly WithWildcards<Action<Resource<T>, T>>[] }
  /** The field that holds each resource's tenant. A record is refused, whatever the roles, unless that is the scope. */
  tenantField?: { readonly [R in ResourcePattern<T>]?: FieldOf<Target<R, T>> }
  /**
   * Hears of a condition that failed, a malformed subject, and each slip that `strict` refuses.
   * @default console.error
   */
  onError?: Reporter
}
