// Guantr clears a storage before it sets rules, so many storages only insert. Others replace all rules at once, and
// clearing those first would lose the rules when the write fails. So a storage is cleared only if it needs that.
import { AccessError } from '../../core'
import { isPlainObject } from '../../core/internal'
import { expectRules } from './rules'
import { InMemoryStorage } from './storage'
import type { GuantrAnyRule, Storage } from './types'

/** Each `setRules` that is known to replace, and so needs no reading back. */
export const REPLACING = new WeakSet<Storage['setRules']>([InMemoryStorage.prototype.setRules])

function asStoresKeepIt(_: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1)) : value
}

/** The same for two lists of the same rules, whatever a storage does to the order of rules and keys. */
function outlineOf(rules: readonly GuantrAnyRule[]): string {
  const lines = rules.map(({ effect, action, resource, condition = null }) =>
    JSON.stringify([effect, action, resource, condition], asStoresKeepIt))
  return lines.sort().join()
}

async function storedIn(storage: Storage): Promise<GuantrAnyRule[]> {
  return expectRules(await storage.getRules(), 'getRules()')
}

async function clearAndSet(storage: Storage, rules: GuantrAnyRule[]): Promise<void> {
  await storage.clearRules()
  // An insert of no rows is an error in most databases.
  if (rules.length) await storage.setRules(rules)
}

/** For a write that failed, perhaps on a unique key that an old rule holds. If it fails again, the old rules return. */
async function retryAfterClearing(storage: Storage, rules: GuantrAnyRule[], old: GuantrAnyRule[]): Promise<void> {
  try {
    await clearAndSet(storage, rules)
  }
  catch (cause) {
    await clearAndSet(storage, old).catch(() => {
      const problem = 'The storage took neither the new rules nor the old ones back. Call setRules() again.'
      throw new AccessError('store-failed', problem, { cause })
    })
    throw cause
  }
}

async function setWithoutClearing(storage: Storage, rules: GuantrAnyRule[]): Promise<void> {
  await storage.setRules(rules)
  const stored = await storedIn(storage).catch(() => [])
  if (stored.length <= rules.length) return
  throw new AccessError('store-failed', 'The storage has kept its old rules, which still grant. Give it clearRules().')
}

function sharesName(rules: readonly GuantrAnyRule[], others: readonly GuantrAnyRule[]): boolean {
  const nameOf = ({ action, resource }: GuantrAnyRule): string => JSON.stringify([action, resource])
  const names = new Set(others.map(nameOf))
  return rules.some(rule => names.has(nameOf(rule)))
}

/** Leaves these rules in the storage, and no others. */
export async function replaceStored(storage: Storage, rules: GuantrAnyRule[]): Promise<void> {
  if (REPLACING.has(storage.setRules)) return storage.setRules(rules)
  if (typeof storage.clearRules !== 'function') return setWithoutClearing(storage, rules)
  // Rules that cannot be read are replaced all the same.
  const read = (): Promise<GuantrAnyRule[] | undefined> => storedIn(storage).catch(() => undefined)
  const old = await read()
  try {
    await storage.setRules(rules)
  }
  catch (error) {
    if (!rules.length) return storage.clearRules()
    if (!old || !sharesName(rules, old)) throw error
    return retryAfterClearing(storage, rules, old)
  }
  const stored = await read()
  if (!stored || outlineOf(stored) !== outlineOf(rules)) await clearAndSet(storage, rules)
}
