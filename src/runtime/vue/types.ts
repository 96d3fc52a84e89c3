import type { Directive, Ref, VNode } from 'vue'
import type { Action, Decision, RecordOf, Resource, Snapshot } from '../core'
import type { Declared, FieldPath, IsDraft, IsEmpty, IsMasked, RegisteredTypes, WholeRecord } from '../core/internal'
import type { RecordId } from '../display/sources'

/** Answers by key: `[scope:]action:resource[:id]`. Only `true` grants. */
export type PermissionMap = Record<string, boolean>

/** A checker of any policy, whatever its types. */
interface AnyChecker {
  readonly scope: string | undefined
  readonly guest: boolean
  readonly can: (action: never, resource: never, record?: never) => boolean
  readonly canSome: (action: never, resource: never) => boolean
  readonly check: (action: never, resource: never, record?: never) => Decision
}

/** `null` and `undefined` refuse everything. */
export type Permissions = readonly string[] | Readonly<Partial<PermissionMap>> | Snapshot | AnyChecker | null | undefined

export type AccessSource = Permissions | Readonly<Ref<Permissions>> | (() => Permissions)

export type AccessStatus = 'idle' | 'pending' | 'success' | 'error'

type Loaded<Row> = NonNullable<Row extends Readonly<Ref<infer Value>> ? Value : Row>

type IsShown<Row, R, A, T> = Row extends unknown
  ? true extends IsMasked<Row, RecordOf<R, T>> | ([A] extends ['create'] ? IsDraft<Row, R, T> : never) ? true : false
  : never

/** `Row`, if it is a row after its read mask or a draft for `create`, or a ref to one. */
type Incomplete<R, A, Row, T> = false extends IsShown<Loaded<Row>, R, A, T> ? never : Row

type Whole<R, T> = WholeRecord<R, T> | Readonly<Ref<WholeRecord<R, T> | null | undefined>> | null | undefined

/** What a display check takes. */
type Given<R, A, Row, T> = Whole<R, T> | Incomplete<R, A, Row, T>

export type Ask<T, Answer, Scope = string> = <
  R extends Resource<T>,
  A extends Action<R, T> = Action<R, T>,
  const Row = never,
>(
  action: A,
  resource: R,
  recordOrId?: Given<R, A, Row, T> | RecordId,
  scope?: Scope,
) => Answer

type CanRead<T> = <R extends Resource<T>, const Row = never, Field extends string = never>(
  resource: R,
  record: Given<R, string, Row, T>,
  field: FieldPath<R, Field, T>,
  options?: { readAction?: NoInfer<Action<R, T>> },
) => boolean

type CanWrite<T> = <R extends Resource<T>, A extends Action<R, T>, const Row = never, Field extends string = never>(
  action: A,
  resource: R,
  record: Given<R, A, Row, T>,
  field: FieldPath<R, Field, T>,
) => boolean

type Actions<R, T> = { readonly [A in Action<R, T>]: boolean }

interface RecordCall<R, T> {
  <const Row = never>(record: Given<R, string, Row, T>): Actions<R, T>
  /** A draft answers `create` alone. */
  <const Row>(draft: Incomplete<R, 'create', Row, T>): { readonly [A in Action<R, T> & 'create']: boolean }
  // Last, since `Parameters` and `ReturnType` read the last form.
  (record: Whole<R, T>): Actions<R, T>
}

type ResourceProxy<R, T> = Actions<R, T> & RecordCall<R, T>

type Head<Name> = Name extends `${infer First}.${string}` ? First : Name
type Tail<Name, First extends string> = Name extends `${First}.${infer Rest}` ? Rest : never

/** `dashboard.users` as `can.dashboard.users`, which the directives accept. */
type Nested<Names, Prefix extends string, T> = {
  readonly [First in Head<Names> & string]:
    & (First extends Names ? ResourceProxy<`${Prefix}${First}`, T> : unknown)
    & ([Tail<Names, First>] extends [never] ? unknown : Nested<Tail<Names, First>, `${Prefix}${First}.`, T>)
}

/** What `can.…` is while no permissions are declared. */
export interface UndeclaredResources {
  readonly [resource: string]: Readonly<Record<string, boolean>> & ((record: object | null | undefined) => Readonly<Record<string, boolean>>)
}

/** Lets the Nuxt module loosen `can.…` in an app that declares no permissions. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface LooseResources {}

type Resources<T> = IsEmpty<Declared<T, 'permissions'>> extends true
  ? IsEmpty<LooseResources> extends true ? UndeclaredResources : LooseResources
  : Nested<Resource<T>, '', T> & { readonly [R in Extract<Resource<T>, `${string}.${string}`>]: ResourceProxy<R, T> }

/** `can.post.update`, `can.post(post).update` or `can('update', 'post', recordOrId?, scope?)`. */
export type CanProxy<T = RegisteredTypes, Scope = string> = Ask<T, boolean, Scope> & Resources<T>

/** What `v-can` compiles to, and what `canFunctionImport` names. The last segment of the path is the action. */
export type CanFunction = (path: string[], record?: unknown) => boolean

export interface AccessState<T = RegisteredTypes, Scope = string, Current = Permissions> {
  /** For display. Without a record, it asks whether some record could pass. */
  can: CanProxy<T, Scope>
  cannot: Ask<T, boolean, Scope>
  /** The decision, with the rule's reason and masks. */
  check: Ask<T, Decision, Scope>
  /** Whether the record may be read, and its read mask covers this dotted path whole. */
  canRead: CanRead<T>
  /** Whether the action is allowed on the record, and its write mask covers this dotted path whole. */
  canWrite: CanWrite<T>
  /** The source in use, after any getter or ref. */
  permissions: Ref<Current>
  /** Replaces the source. Every guard follows at once. */
  update: (source: AccessSource) => void
  /** In Nuxt, loads a new snapshot from the server. It never rejects: read `status`. */
  refresh: (options?: { scope?: Scope | null }) => Promise<void>
  status: Readonly<Ref<AccessStatus>>
}

type GateProps<R, A, Row, T, Scope> = {
  action: A
  resource: R
  /** Refuses while it is null or undefined. */
  record?: WholeRecord<R, T> | Incomplete<R, A, Row, T> | null
  resourceId?: RecordId | null
  scope?: Scope
}

/** `<Can>` and `<Cannot>`. */
export type Gate<T = RegisteredTypes, Scope = string> = new <
  R extends Resource<T>,
  A extends Action<R, T> = Action<R, T>,
  const Row = never,
>(props: GateProps<R, A, Row, T, Scope>) => {
  $props: GateProps<R, A, Row, T, Scope>
  $slots: { default?: () => VNode[], fallback?: () => VNode[] }
}

declare module 'vue' {
  interface ComponentCustomProperties {
    can: CanProxy
    $can: CanProxy
    $cannot: AccessState['cannot']
    __can__: CanFunction
  }

  interface GlobalDirectives {
    vCan: Directive<unknown, boolean>
    vCannot: Directive<unknown, boolean | undefined>
  }
}
