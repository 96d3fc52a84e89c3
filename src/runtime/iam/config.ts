import { PolicyBuilder } from './builders/policy'
import { RoleBuilder } from './builders/role'
import { RuleBuilder } from './builders/rule'
import { When } from './builders/when'
import { Engine } from './engine'
import type { EngineConfig, Mode, PermissionCheck, Schema } from './types'
import { validatePolicy, validateRoles } from './admin/validate'

export interface AccessConfigInput<
  TActions,
  TResources,
  TScopes = readonly string[],
  TRoles = readonly string[],
  TContext = unknown,
> {
  actions: TActions
  resources: TResources
  /** Without it, any scope is accepted. */
  scopes?: TScopes
  /** Without it, any role is accepted. */
  roles?: TRoles
  /**
   * Only its type is read: write `{} as AppContext`. It may declare `subject.attributes`,
   * `resource.attributes`, `environment`, and `resourceAttributes` with one key a resource.
   */
  context?: TContext
}

/** The builders and the engine, with names and paths checked by the compiler. */
export interface AccessConfig<S extends Schema = Schema> {
  readonly actions: readonly S['action'][]
  readonly resources: readonly S['resource'][]
  readonly scopes: readonly S['scope'][]
  readonly roles: readonly S['role'][]
  defineRole: (id: S['role']) => RoleBuilder<S>
  policy: (id: string) => PolicyBuilder<S>
  defineRule: (id: string) => RuleBuilder<S>
  when: () => When<S>
  createEngine: <TMode extends Mode = 'development'>(
    config: EngineConfig<S['action'], S['resource'], S['scope'], TMode>,
  ) => Engine<S['action'], S['resource'], S['role'], S['scope'], TMode>
  /** Types a batch for `engine.permissions`, and returns it as it is. */
  checks: <const Checks extends readonly PermissionCheck<S['action'], S['resource'], S['scope']>[]>(
    checks: Checks,
  ) => Checks
  validateRoles: typeof validateRoles
  validatePolicy: typeof validatePolicy
}

type Names = readonly string[]

/** Declares an app's actions, resources, scopes and roles, so that a typo does not compile. */
export function createAccessConfig<
  const TActions extends Names,
  const TResources extends Names,
  const TScopes extends Names = Names,
  const TRoles extends Names = Names,
  TContext = unknown,
>(
  input: AccessConfigInput<TActions, TResources, TScopes, TRoles, TContext>,
): AccessConfig<{
  action: TActions[number]
  resource: TResources[number]
  scope: TScopes[number]
  role: TRoles[number]
  context: TContext
}> {
  return {
    actions: input.actions,
    resources: input.resources,
    scopes: input.scopes ?? [],
    roles: input.roles ?? [],
    defineRole: id => new RoleBuilder(id),
    policy: id => new PolicyBuilder(id),
    defineRule: id => new RuleBuilder(id),
    when: () => new When(),
    createEngine: config => new Engine(config),
    checks: checks => checks,
    validateRoles,
    validatePolicy,
  }
}
