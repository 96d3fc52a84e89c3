import type { StandardSchema } from '../../core/internal'
import type { Loose } from '../loose'

export type Decision = 'allow' | 'deny'

/** A Standard Schema for each type of resource. */
export type Resources = Record<string, StandardSchema>

/** The actions of each type of resource. */
export type Actions<TResources extends Resources = Resources> = { readonly [K in keyof TResources]: readonly string[] }

/** The type of a resource. Rules get the resource as it was given, so this is its schema's input. */
export type InferResource<TResources extends Resources, K extends keyof TResources>
  = NonNullable<TResources[K]['~standard']['types']>['input']

export type InferAction<
  TActions extends Readonly<Record<string, readonly string[]>>,
  K extends keyof TActions,
> = TActions[K][number]

export type ConditionFn<TContext, TAction extends string = string, TResource = unknown> = (
  context: TContext,
  action: TAction,
  resource: TResource,
) => boolean

export type PolicyFn<TContext, TAction extends string = string, TResource = unknown> = (
  context: TContext,
  action: TAction,
  resource: TResource,
) => Decision

export type Context<TContext = unknown> = TContext

export type Role<TRole extends string = string> = TRole

/** The rules of one type of resource. */
export type ActionPolicyMap<TContext, TAction extends string = string, TResource = unknown> = {
  readonly [A in TAction]?: PolicyFn<TContext, A, TResource>
}

/** Each role and the roles that it inherits. */
export type RoleHierarchy<TRole extends string = string> = { readonly [Role in TRole]?: readonly TRole[] }

/**
 * `createPolicy<Context>()` turns off the inference of resources and actions. A method's parameters
 * are compared both ways, so a rule that declares its own action and resource still fits.
 */
type UninferredRule<TContext> = { rule(context: TContext, action: string, resource: Loose): Decision }['rule']

export type Rules<
  TContext,
  TResources extends Resources = Resources,
  TActions extends Actions<TResources> = Actions<TResources>,
> = {
  readonly [K in keyof TResources]?: {
    readonly [A in TActions[K][number]]?: string extends K
      ? UninferredRule<TContext>
      : PolicyFn<TContext, TActions[K][number], InferResource<TResources, K>>
  }
}

export interface PermitConfig<
  TContext,
  TResources extends Resources = Resources,
  TActions extends Actions<TResources> = Actions<TResources>,
> {
  resources: TResources
  actions: TActions
  /** An action with no rule is refused. */
  rules: NoInfer<Rules<TContext, TResources, TActions>>
}

export interface Policy<
  TContext,
  TResources extends Resources = Resources,
  TActions extends Actions<TResources> = Actions<TResources>,
> {
  /** False for an undeclared type or action, a missing rule, or a resource that fails its schema. */
  can: <K extends keyof TResources & string>(
    context: TContext,
    action: NoInfer<TActions[K][number]>,
    type: K,
    resource: NoInfer<InferResource<TResources, K>>,
  ) => boolean
}
