import { AccessError } from '../../core'
import { isText, report } from '../../core/internal'
import { replaceStored } from './replace'
import { copyRule, expectRules } from './rules'
import type { GuantrAnyRule, Storage } from './types'

type Cache = NonNullable<Storage['cache']>

const GENERATION = 'generation'

async function read(cache: Cache, key: string): Promise<unknown> {
  if (cache.has && !await cache.has(key)) return undefined
  return cache.get(key)
}

async function readRules(cache: Cache, key: string): Promise<GuantrAnyRule[] | undefined> {
  const value = await read(cache, key)
  return value == null ? undefined : expectRules(value, 'The cache')
}

async function writeRules(cache: Cache, key: string, rules: GuantrAnyRule[]): Promise<void> {
  await cache.set(key, rules.map(copyRule))
}

/**
 * Keys hold a token that clearing the cache removes. So a check that read the old rules, and stores
 * them after `setRules` has cleared the cache, stores them where nobody will look, in any process.
 */
async function keyOf(cache: Cache, action: string, resource: string): Promise<string> {
  let generation = await read(cache, GENERATION)
  if (!isText(generation)) {
    generation = `g${Math.random().toString(36).slice(2)}`
    await cache.set(GENERATION, generation)
  }
  // Escaped, since key-value stores give meaning to `:`, `/` and `?`.
  return `rules:${generation}:${encodeURIComponent(JSON.stringify([action, resource]))}`
}

/** The storage still has the truth, so a cache that fails is reported and passed over. */
function passOver(cause: unknown): undefined {
  report(
    undefined,
    new AccessError('store-failed', 'The cache of Guantr rules failed, so the storage answers.', { cause }),
  )
}

/** The rules for one action on one resource. */
export async function queryRules(storage: Storage, action: string, resource: string): Promise<GuantrAnyRule[]> {
  const { cache } = storage
  const key = cache && await keyOf(cache, action, resource).catch(passOver)
  const cached = key && await readRules(cache, key).catch(passOver)
  const rules = (cached || expectRules(await storage.queryRules(action, resource), 'queryRules()'))
    .filter(rule => rule.action === action && rule.resource === resource)
  // Names can come from a URL, so only those that have rules take up room.
  if (key && !cached && rules.length) await writeRules(cache, key, rules).catch(passOver)
  return rules
}

export async function replaceRules(storage: Storage, rules: GuantrAnyRule[]): Promise<void> {
  // A cache that is down fails here, while the old rules are still in place.
  await storage.cache?.clear()
  await replaceStored(storage, rules).catch(async (error: unknown) => {
    // A check may have cached half of a write.
    await Promise.resolve(storage.cache?.clear()).catch(passOver)
    throw error
  })
  try {
    await storage.cache?.clear()
  }
  catch (cause) {
    throw new AccessError(
      'invalidation-failed',
      'The rules were saved, but the cache was not cleared and may hold the old ones. Call setRules() again.',
      { cause },
    )
  }
}
