import { checkKeys, createImplier, isList, isPlainObject, kindName, parsePatterns, refuse } from '../../core/internal'
import type { Widen } from '../catalog/lower'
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
  strict: boolean | undefined
  widen: Widen
}

const HOOKS = ['beforeEvaluate', 'afterEvaluate', 'onDeny', 'onError'] as const
const READS = ['listPolicies', 'listRoles', 'getSubjectRoles', 'getSubjectAttributes'] as const

const KEYS = [
  'adapter', 'cacheTTL', 'maxCacheSize', 'loadTimeout', 'invalidator', 'hooks', 'mode', 'requireRole', 'implies',
  'strict',
]

function reject(option: string, wanted: string, value: unknown): never {
  return refuse('invalid-input', `Engine option ${option}`, `expected ${wanted}, but got ${kindName(value)}.`)
}

function checkHooks(hooks: EngineHooks): void {
  if (typeof hooks !== 'object' || hooks === null) reject('hooks', 'an object', hooks)
  if (isPlainObject(hooks)) checkKeys(hooks, HOOKS, 'invalid-input', 'Engine option hooks')
  for (const name of HOOKS) {
    const hook = hooks[name]
    if (hook !== undefined && typeof hook !== 'function') reject(`hooks.${name}`, 'a function', hook)
  }
}

function parseImplies(implies: NonNullable<EngineConfig['implies']>): Widen {
  return createImplier(Object.entries(implies).map(([action, implied = []]) => {
    if (action.includes('*')) reject('implies', 'actions without wildcards as keys', action)
    const impliesNothing = isList(implied) && !implied.length
    return [action, impliesNothing ? [] : parsePatterns(implied, `Engine option implies.${action}`)] as const
  }))
}

export function parseOptions(config: EngineConfig): Options {
  checkKeys(config, KEYS, 'invalid-input', 'Engine options')
  const {
    adapter,
    invalidator,
    strict,
    hooks = {},
    mode = 'development',
    cacheTTL = 60,
    maxCacheSize = 1000,
    loadTimeout = 5000,
    requireRole = true,
    implies = { manage: ['read'] },
  } = config

  const isAdapter = READS.every(method => typeof adapter?.[method] === 'function')
  if (!isAdapter) reject('adapter', 'an adapter, such as new MemoryAdapter()', adapter)
  if (invalidator && typeof invalidator.subscribe !== 'function') {
    reject('invalidator', 'an invalidator, such as createRedisInvalidator({ client })', invalidator)
  }
  if (mode !== 'development' && mode !== 'production') reject('mode', '"development" or "production"', mode)
  const isDuration = typeof cacheTTL === 'number' && cacheTTL >= 0
  if (!isDuration) reject('cacheTTL', 'a number of seconds, 0 or more', cacheTTL)
  const isCount = Number.isInteger(maxCacheSize) && maxCacheSize >= 0
  if (!isCount) reject('maxCacheSize', 'a whole number, 0 or more', maxCacheSize)
  const isTimeout = typeof loadTimeout === 'number' && loadTimeout > 0
  if (!isTimeout) reject('loadTimeout', 'a number of milliseconds above 0', loadTimeout)
  if (typeof requireRole !== 'boolean') reject('requireRole', 'true or false', requireRole)
  if (strict !== undefined && typeof strict !== 'boolean') reject('strict', 'true or false', strict)
  if (!isPlainObject(implies)) reject('implies', `an object such as { manage: ['read'] }`, implies)
  checkHooks(hooks)

  const widen = parseImplies(implies)
  return {
    adapter,
    invalidator,
    hooks,
    mode,
    ttl: cacheTTL * 1000,
    maxCacheSize,
    loadTimeout: Math.min(loadTimeout, MAX_TIMEOUT),
    requireRole,
    strict,
    widen,
  }
}
