import { createAccessConfig as createPlainConfig } from '../../iam'
import type { AccessConfig as PlainConfig, AccessConfigInput, Mode, Schema } from '../../iam'
import { Engine } from './engine'
import type { EngineConfig } from './types'

export interface AccessConfig<S extends Schema = Schema> extends Omit<PlainConfig<S>, 'createEngine'> {
  createEngine: <TMode extends Mode = 'development'>(
    config: EngineConfig<S['action'], S['resource'], S['scope'], TMode>,
  ) => Engine<S['action'], S['resource'], S['role'], S['scope'], TMode>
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
  return { ...createPlainConfig(input), createEngine: config => new Engine(config) }
}
