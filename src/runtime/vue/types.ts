import type { Directive, Ref, VNode } from 'vue'
import type { Action, Decision, RecordOf, Resource, Snapshot } from '../core'
import type { Declared, IsEmpty, RegisteredTypes } from '../core/internal'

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

export type RecordId = string | number | bigint

type Given<R, T> = RecordOf<R, T> | Readonly<Ref<RecordOf<R, T> | null | undefined>> | null | undefined

export type Ask<T, Answer, Scope = string> = <R extends Resource<T>>(
  action: NoInfer<Action<R, T>>,
  resource: R,
  recordOrId?: Given<R, T> | RecordId,
  scope?: Scope,
) => Answer

type Actions<R, T> = { readonly [A in Action<R, T>]: boolean }
type ResourceProxy<R, T> = Actions<R, T> & ((record: Given<R, T>) => Actions<R, T>)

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
  canRead: <R extends Resource<T>>(resource: R, record: Given<R, T>, field: string, options?: { readAction?: Action<R, T> }) => boolean
  /** Whether the action is allowed on the record, and its write mask covers this dotted path whole. */
  canWrite: <R extends Resource<T>>(action: NoInfer<Action<R, T>>, resource: R, record: Given<R, T>, field: string) => boolean
  /** The source in use, after any getter or ref. */
  permissions: Ref<Current>
  /** Replaces the source. Every guard follows at once. */
  update: (source: AccessSource) => void
  /** In Nuxt, loads a new snapshot from the server. It never rejects: read `status`. */
  refresh: (options?: { scope?: Scope | null }) => Promise<void>
  status: Readonly<Ref<AccessStatus>>
}

type GateProps<R, T, Scope> = {
  action: NoInfer<Action<R, T>>
  resource: R
  /** Refuses while it is null or undefined. */
  record?: RecordOf<R, T> | null
  resourceId?: RecordId | null
  scope?: Scope
}

/** `<Can>` and `<Cannot>`. */
export type Gate<T = RegisteredTypes, Scope = string> = new <R extends Resource<T>>(props: GateProps<R, T, Scope>) => {
  $props: GateProps<R, T, Scope>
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
