import type {
  AccessRequest, Attributes, Decision as PlainDecision, EngineConfig as PlainConfig, EngineHooks as PlainHooks,
  Explanation, HookRequest, Mode,
} from '../../iam'
import type { EngineLike, Paths } from '../../iam/internal'
import type { Timing } from './variant'

export type Decision = PlainDecision & Timing

/** A boolean in production mode. */
export type Answer<TMode extends Mode> = TMode extends 'production' ? boolean : Decision

export interface ExplainResult extends Explanation {
  decision: Decision
  request: { action: string, resourceType: string, resourceId?: string | number, scope?: string }
  /** `roles` are held everywhere, and `scopedRolesApplied` in the request's scope. Both are as assigned. */
  subject: { id: string, roles: string[], scopedRolesApplied: string[], attributes: Attributes }
}

export interface EngineHooks<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> extends Omit<PlainHooks<TAction, TResource, TScope>, 'afterEvaluate' | 'onDeny'> {
  afterEvaluate?(request: HookRequest<TAction, TResource, TScope>, decision: Decision): unknown
  onDeny?(request: HookRequest<TAction, TResource, TScope>, decision: Decision): unknown
}

export interface EngineConfig<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
  TMode extends Mode = Mode,
> extends Omit<PlainConfig<TAction, TResource, TScope, TMode>, 'hooks'> {
  hooks?: EngineHooks<TAction, TResource, TScope>
  /** What no rule allows is refused, and `'allow'` is an error. */
  defaultEffect?: 'deny'
}

export interface Engine<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
  TMode extends Mode = 'development',
> extends EngineLike<TAction, TResource, TRole, TScope> {
  readonly mode: TMode
  check: (...question: Parameters<this['can']>) => Promise<Answer<TMode>>
  authorize: (request: AccessRequest<TAction, TResource, TScope>) => Promise<Answer<TMode>>
  explain: (...question: Parameters<this['can']>) => Promise<ExplainResult>
}

type ItemOf<Config, Key extends string> = Config extends Record<Key, readonly (infer Item)[]> ? Item : never

export type InferAction<Config> = ItemOf<Config, 'actions'>
export type InferResource<Config> = ItemOf<Config, 'resources'>
export type InferRole<Config> = ItemOf<Config, 'roles'>
export type InferScope<Config> = ItemOf<Config, 'scopes'>

export type DotPaths<T> = Paths<T>
export type DollarPaths<T> = `$${Paths<T>}`

type Scalar = string | number | boolean | null

export type AttributeValue = Scalar | readonly Scalar[] | { readonly [key: string]: AttributeValue }

/** What conditions can read when an app declares nothing. */
export interface DefaultContext {
  action: string
  scope: string
  subject: { id: string, roles: string[], attributes: Record<string, AttributeValue> }
  resource: { type: string, id?: string, attributes: Record<string, AttributeValue> }
  environment: Record<string, AttributeValue | undefined>
}

export type PermissionKey<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
>
  = `${'' | `${TScope}:`}${TAction}:${TResource}${'' | `:${string}`}`
