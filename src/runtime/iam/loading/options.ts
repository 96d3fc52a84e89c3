import {
  checkKeys, createImplier, isList, isPlainObject, kindName, parsePatterns, parseTenantField, refuse,
} from '../../core/internal'
import type { Rule } from '../../core/internal'
import { andBelow } from '../catalog/lower'
import type { Widen } from '../catalog/lower'
import { VARIANT } from '../catalog/variant'
import type { Variant } from '../catalog/variant'
import { FEATURES, requireFeature } from '../base/features'
import { idProblem } from '../base/ids'
import { WRAP_CLIENT, isRedisClient } from '../base/invalidator'
import { MAX_TIMEOUT } from '../base/timeout'
import type { Adapter, EngineConfig, EngineHooks, Invalidator, Mode } from '../types'
import { createInProcessInvalidator, isSandboxed } from './in-process'

export interface Options {
  adapter: Adapter
  invalidator: Invalidator | undefined
  hooks: EngineHooks
  mode: Mode
  /** In milliseconds. */
  ttl: number
  maxCacheSize: number
  maxCachedTenants: number
  loadTimeout: number
  requireRole: boolean
  strict: boolean | undefined
  widen: Widen
  guestRoles: readonly string[]
  tenantRules: readonly Rule[]
  variant: Variant
}

const HOOKS = ['beforeEvaluate', 'afterEvaluate', 'onDeny', 'onError', 'onChange'] as const
const READS = ['listPolicies', 'listRoles', 'getSubjectRoles', 'getSubjectAttributes'] as const

const KEYS = [
  'adapter', 'cacheTTL', 'maxCacheSize', 'loadTimeout', 'invalidator', 'hooks', 'mode', 'requireRole', 'implies',
  'strict', 'maxCachedTenants', 'guestRoles', 'tenantField',
]

function reject(option: string, wanted: string, value: unknown): never {
  return refuse('invalid-input', `Engine option ${option}`, `expected ${wanted}, but got ${kindName(value)}.`)
}

function checkCount(option: string, count: number): void {
  if (!Number.isInteger(count) || count < 0) reject(option, 'a whole number, 0 or more', count)
}

/** With half of these methods, a check would miss a tenant's denies, or hold a role past its end. */
function checkWhole(adapter: Adapter): void {
  for (const feature of ['tenants', 'expiry'] as const) {
    const [first] = FEATURES[feature]
    if (adapter[first]) requireFeature(adapter, feature)
  }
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
    // A sandbox would never hear of a change that the rest of its app makes.
    cacheTTL = isSandboxed() && !invalidator ? 0 : 60,
    maxCacheSize = 1000,
    maxCachedTenants = 250,
    loadTimeout = 5000,
    guestRoles = [],
    requireRole = true,
    implies = { manage: ['read'] },
  } = config

  const isAdapter = READS.every(method => typeof adapter?.[method] === 'function')
  if (!isAdapter) reject('adapter', 'an adapter, such as new MemoryAdapter()', adapter)
  checkWhole(adapter)
  if (invalidator && typeof invalidator.subscribe !== 'function') {
    reject('invalidator', 'an invalidator, such as createRedisInvalidator({ client })', invalidator)
  }
  if (invalidator && isRedisClient(invalidator)) refuse('invalid-input', 'Engine', WRAP_CLIENT)
  if (mode !== 'development' && mode !== 'production') reject('mode', '"development" or "production"', mode)
  const isDuration = typeof cacheTTL === 'number' && cacheTTL >= 0
  if (!isDuration) reject('cacheTTL', 'a number of seconds, 0 or more', cacheTTL)
  checkCount('maxCacheSize', maxCacheSize)
  checkCount('maxCachedTenants', maxCachedTenants)
  const isTimeout = typeof loadTimeout === 'number' && loadTimeout > 0
  if (!isTimeout) reject('loadTimeout', 'a number of milliseconds above 0', loadTimeout)
  if (typeof requireRole !== 'boolean') reject('requireRole', 'true or false', requireRole)
  if (strict !== undefined && typeof strict !== 'boolean') reject('strict', 'true or false', strict)
  if (!isPlainObject(implies)) reject('implies', `an object such as { manage: ['read'] }`, implies)
  if (!isList(guestRoles) || guestRoles.some(idProblem)) reject('guestRoles', 'a list of role ids', guestRoles)
  checkHooks(hooks)

  const widen = parseImplies(implies)
  return {
    adapter,
    invalidator: invalidator ?? createInProcessInvalidator(),
    hooks,
    mode,
    ttl: cacheTTL * 1000,
    maxCacheSize,
    maxCachedTenants,
    loadTimeout: Math.min(loadTimeout, MAX_TIMEOUT),
    requireRole,
    strict,
    widen,
    guestRoles: [...guestRoles],
    variant: (config as { [VARIANT]?: Variant })[VARIANT] ?? {},
    tenantRules: 'tenantField' in config ? parseTenantField(config.tenantField, andBelow) : [],
  }
}
