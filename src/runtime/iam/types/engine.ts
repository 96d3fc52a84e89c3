import type { Checker, DecisionCode, RuleTrace } from '../../core'
import type { UntypedAccess } from '../../core/internal'
import type { Adapter, Invalidator } from './adapter'
import type { AccessChange } from './change'
import type { Attributes, Effect, Pattern, Rule, ScopedRole } from './model'

export type Mode = 'development' | 'production'

/** A whole number stands for its decimal text. */
export type Id = string | number | bigint

export type IdOf<Name extends string> = Name | number | bigint

/** What `environment.` paths read. */
export type Environment = object

export interface Resource<TResource extends string = string> {
  readonly type: TResource
  readonly id?: string | number
  /** Every field that a rule reads. Under `strict`, a test of one that is not here is unknown. */
  readonly attributes: object
}

export interface Subject<TRole extends string = string, TScope extends string = string> {
  readonly id: string
  /** As assigned. The engine adds what they inherit. */
  readonly roles: readonly TRole[]
  readonly scopedRoles?: readonly ScopedRole<TRole, TScope>[]
  readonly attributes: Attributes
}

export interface AccessRequest<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  readonly subject: Subject
  readonly action: TAction
  readonly resource: Resource<TResource>
  readonly environment?: Environment
  readonly scope?: TScope
}

/** A request as hooks see it, with fields that can be read by name. */
export interface HookRequest<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
>
  extends AccessRequest<TAction, TResource, TScope> {
  readonly resource: Resource<TResource> & { readonly attributes: Attributes }
  readonly environment?: Attributes
}

export interface Decision {
  readonly allowed: boolean
  readonly effect: Effect
  /** The core's code, or `error` when the check itself failed. */
  readonly code: DecisionCode | 'error'
  /** In production mode it names no role, policy or error. */
  readonly reason: string
  /** The policy's rule that decided. Development mode only. */
  readonly rule?: Rule
  /** The id of the policy that decided. Development mode only. */
  readonly policy?: string
}

export interface Explanation {
  decision: Decision
  /** The roles held in the request's scope, inherited ones included. */
  roles: string[]
  /** Those of them that are assigned but not stored. */
  unknownRoles: string[]
  scope: string | undefined
  /** Each permission and policy that was tried, with each comparison and its values. */
  rules: RuleTrace[]
  summary: string
}

export interface PermissionCheck<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  readonly action: TAction
  readonly resource: TResource
  /** Without it and without `attributes`, the answer is whether some record could pass. */
  readonly resourceId?: string | number
  /** The record's fields. Without them, every test of one is unknown. */
  readonly attributes?: object
  readonly scope?: TScope
}

/** Answers by `[scope:]action:resource[:id]`. */
export type PermissionMap = Record<string, boolean>

/**
 * The first three run for `can`, `check`, `authorize` and `permissions`, and may be async. One that throws refuses the request.
 */
export interface EngineHooks<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  /** Returns the request to decide. It runs for `explain` too, but not for the checkers of `engine.for()`. */
  beforeEvaluate?(
    request: HookRequest<TAction, TResource, TScope>,
  ): AccessRequest<TAction, TResource, TScope> | Promise<AccessRequest<TAction, TResource, TScope>>
  afterEvaluate?(request: HookRequest<TAction, TResource, TScope>, decision: Decision): unknown
  onDeny?(request: HookRequest<TAction, TResource, TScope>, decision: Decision): unknown
  /**
   * Hears of every failure. Outside a single check, the request's action and type are `*`.
   * The default is `console.error`.
   */
  onError?(error: Error, request: HookRequest<TAction, TResource, TScope>): unknown
  /** Hears of each change that this engine's admins store. If it fails, the change stands and `onError` is told. */
  onChange?(change: AccessChange): unknown
}

export interface EngineConfig<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
  TMode extends Mode = Mode,
> {
  adapter: Adapter
  /** Refuses, and reports, where a field is missing or types differ. Set it in every engine. Default: `false`. */
  strict?: boolean
  /** Seconds for which stored data is trusted, counted from the start of its load. 0 turns caching off. Default: 60. */
  cacheTTL?: number
  /** How many subjects are cached. Default: 1,000. */
  maxCacheSize?: number
  /** How many tenants' rules are cached. Default: 250. */
  maxCachedTenants?: number
  /** Milliseconds that a check or an admin waits for the store before it gives up. Default: 5,000. */
  loadTimeout?: number
  /** Tells other servers of changes. Without one, other processes see a change within `cacheTTL`. */
  invalidator?: Invalidator
  hooks?: EngineHooks<TAction, TResource, TScope>
  /** How much a decision reports. It never changes the answer. Default: `development`. */
  mode?: TMode
  /** With `false`, a policy that allows stands in for a role's permission. Default: `true`. */
  requireRole?: boolean
  /** The shared roles that guests hold in `for(null)`. */
  guestRoles?: readonly string[]
  /** The field that holds each resource's tenant. A record is refused, whatever the roles, unless that is the scope. */
  tenantField?: { readonly [Resource in Pattern<TResource>]?: string }
  /** Allowing the key allows these actions too. Default: `{ manage: ['read'] }`. */
  implies?: { readonly [Action in TAction]?: readonly TAction[] }
}

/** A subject's id, an object that has one, or null for a guest. */
export type SubjectReference = string | number | bigint | { readonly id: unknown } | null | undefined

export type EngineChecker<TAction extends string, TResource extends string>
  = Checker<string extends TAction | TResource ? UntypedAccess : { permissions: Record<TResource, TAction> }>
