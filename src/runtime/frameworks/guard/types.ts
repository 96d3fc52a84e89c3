import type { Environment } from '../../iam'

export type Awaitable<T> = T | Promise<T>

/** Null, undefined and `''` mean that nobody is signed in. */
export type UserId = string | number | bigint | null | undefined

/** What a guard asks about before anything is loaded. */
export interface Target<TResource extends string = string> {
  readonly type: TResource
  /** The route's `id` parameter, if it has one. */
  readonly id?: string
}

export interface GuardedResource {
  readonly type: string
  readonly id?: string | number
  /** Left out or `{}`, the record was not loaded: every test of a field is unknown. */
  readonly attributes?: object
}

export interface CommonOptions<Req> {
  /** The tenant of the request. It selects the user's scoped roles. */
  getScope?: (request: Req) => Awaitable<string | null | undefined>
  /**
   * What `environment.` paths read, in place of `{ ip, userAgent, timestamp }`. No forwarding header is trusted.
   * An `ip` that is left out keeps its default, and one that is given as undefined is unknown.
   */
  getEnvironment?: (request: Req) => Awaitable<Environment | undefined>
}

/** For a guard that is told the name of its resource. */
export interface NamedOptions<Req, TResource extends string> extends CommonOptions<Req> {
  /** Loads the record, so that conditions can read it. Null or undefined refuses. */
  getResource?: (request: Req, target: Target<TResource>) => Awaitable<Partial<GuardedResource> | null | undefined>
}

/** For a guard that takes the action and the resource from the request. */
export interface InferringOptions<Req, TAction extends string> extends CommonOptions<Req> {
  /** Undefined refuses. Default: the method's entry in `METHOD_ACTION_MAP`. */
  getAction?: (request: Req) => Awaitable<TAction | null | undefined>
  /** It may load the record. Null or undefined refuses. Default: the path below the mount, read as `/type/id`. */
  getResource?: (request: Req) => Awaitable<GuardedResource | null | undefined>
}

/** One thing that a request must be allowed. Without an action or a resource, it is refused. */
export interface Demand {
  action: string | null | undefined
  resource: GuardedResource | null | undefined
  /** It comes before `getScope`. */
  scope?: string
  /** Present where the resource's name may come from the URL: the segments before it. */
  passedOver?: readonly string[]
}
