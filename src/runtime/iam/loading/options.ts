import { createImplier, expectKeys, isList, isPlainObject, kindName, parsePatterns, refuse } from '../../core/internal'
import type { Widen } from './lower'
import { MAX_TIMEOUT } from '../base/timeout'
import type { Adapter, EngineConfig, EngineHooks, Invalidator, Mode } from '../types'

export interface Options {
  adapter: Adapter
  invalidator: Invalidator | undefined
  hooks: EngineHooks
  mode: Mode
  /** In milliseconds. */
  ttl: number
  maxCacheSize: number
  loadTimeout: number
  requireRole: boolean
  widen: Widen
}

const HOOKS = ['beforeEvaluate', 'afterEvaluate', 'onDeny', 'onError'] as const
const READS = ['listPolicies', 'listRoles', 'getSubjectRoles', 'getSubjectAttributes'] as const

function check(holds: boolean, option: string, wanted: string, value: unknown): void {
  if (!holds) refuse('invalid-input', `Engine option ${option}`, `expected ${wanted}, but got ${kindName(value)}.`)
}

export function parseOptions(config: EngineConfig): Options {
  expectKeys(config as unknown, ['adapter', 'cacheTTL', 'maxCacheSize', 'loadTimeout', 'invalidator', 'hooks', 'mode', 'requireRole', 'implies'], 'invalid-input', 'Engine options')
  const { adapter, invalidator, hooks = {}, mode = 'development', cacheTTL = 60, maxCacheSize = 1000, loadTimeout = 5000, requireRole = true, implies = { manage: ['read'] } } = config
  check(READS.every(method => typeof adapter?.[method] === 'function'), 'adapter', 'an adapter, such as new MemoryAdapter()', adapter)
  check(!invalidator || typeof invalidator.subscribe === 'function', 'invalidator', 'an invalidator, such as createRedisInvalidator({ client })', invalidator)
  check(mode === 'development' || mode === 'production', 'mode', '"development" or "production"', mode)
  check(typeof cacheTTL === 'number' && cacheTTL >= 0, 'cacheTTL', 'a number of seconds, 0 or more', cacheTTL)
  check(Number.isInteger(maxCacheSize) && maxCacheSize >= 0, 'maxCacheSize', 'a whole number, 0 or more', maxCacheSize)
  check(typeof loadTimeout === 'number' && loadTimeout > 0, 'loadTimeout', 'a number of milliseconds above 0', loadTimeout)
  check(typeof requireRole === 'boolean', 'requireRole', 'true or false', requireRole)
  check(isPlainObject(implies), 'implies', `an object such as { manage: ['read'] }`, implies)
  check(typeof hooks === 'object' && hooks !== null, 'hooks', 'an object', hooks)
  if (isPlainObject(hooks)) expectKeys(hooks as unknown, HOOKS, 'invalid-input', 'Engine option hooks')
  for (const name of HOOKS) check(hooks[name] === undefined || typeof hooks[name] === 'function', `hooks.${name}`, 'a function', hooks[name])

  const widen = createImplier(Object.entries(implies).map(([action, implied = []]) => {
    check(!action.includes('*'), 'implies', 'actions without wildcards as keys', action)
    return [action, isList(implied) && !implied.length ? [] : parsePatterns(implied, `Engine option implies.${action}`)] as const
  }))
  return { adapter, invalidator, hooks, mode, ttl: cacheTTL * 1000, maxCacheSize, loadTimeout: Math.min(loadTimeout, MAX_TIMEOUT), requireRole, widen }
}
