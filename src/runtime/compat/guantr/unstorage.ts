import { AccessError } from '../../core'
import { checkKeys, decode, encode, isList, isRecord, kindName, refuse } from '../../core/internal'
import { REPLACING } from './replace'
import { copyRule, expectRules } from './rules'
import type { GuantrAnyRule, Storage } from './types'

const FORMAT_VERSION = 1

/** The part of an unstorage instance that the bridge uses. */
interface Unstorage {
  hasItem: (key: string) => Promise<boolean>
  getItem: (key: string) => Promise<unknown>
  setItem: (key: string, value: string) => Promise<void>
  removeItem: (key: string) => Promise<void>
}

export interface UnstorageOptions {
  /**
   * The one item that holds all the rules.
   * @default 'guantr:rules'
   */
  key?: string
}

function rulesIn(stored: unknown, item: string): GuantrAnyRule[] {
  if (isList(stored)) {
    throw new AccessError(
      'unknown-format',
      `${item} is a list with no format version. If it holds rules, import them once with setRules(list).`,
    )
  }
  if (!isRecord(stored) || !('version' in stored)) {
    throw new AccessError('corrupt-store', `${item} does not hold rules. Restore it, or replace it with setRules().`)
  }
  if (stored.version !== FORMAT_VERSION) {
    throw new AccessError(
      'unknown-format',
      `${item} has format version ${kindName(stored.version)}, and this release reads version ${FORMAT_VERSION}. `
      + 'Upgrade nuxt-can.',
    )
  }
  try {
    return expectRules(decode(stored.rules), item)
  }
  catch (cause) {
    throw new AccessError(
      'corrupt-store',
      `${item} holds rules that cannot be read. Restore it, or replace it with setRules().`,
      { cause },
    )
  }
}

/** Keeps Guantr's rules in any unstorage driver: localStorage, Redis, SQL, or Nitro's `useStorage()`. */
export function fromUnstorage(unstorage: Unstorage, options: UnstorageOptions = {}): Storage {
  if (typeof unstorage?.removeItem !== 'function' || !('mount' in unstorage)) {
    refuse(
      'invalid-input',
      'fromUnstorage',
      `expected the result of createStorage({ driver }) or useStorage(), but got ${kindName(unstorage)}.`,
    )
  }
  checkKeys(options, ['key'], 'invalid-input', 'fromUnstorage, options')
  // A key that failed to load, such as a user's id, must not fall back to one that everybody shares.
  const key = 'key' in options ? options.key : 'guantr:rules'
  if (typeof key !== 'string' || !key) {
    refuse('invalid-input', 'fromUnstorage, key', `expected text, but got ${kindName(key)}.`)
  }

  const getRules = async (): Promise<GuantrAnyRule[]> => {
    const stored = await unstorage.getItem(key)
    return stored == null && !await unstorage.hasItem(key) ? [] : rulesIn(stored, `The item "${key}"`)
  }
  const setRules: Storage['setRules'] = async rules =>
    unstorage.setItem(key, JSON.stringify({ version: FORMAT_VERSION, rules: encode(rules.map(copyRule)) }))
  REPLACING.add(setRules)
  return {
    setRules,
    getRules,
    queryRules: async (action, resource) =>
      (await getRules()).filter(rule => rule.action === action && rule.resource === resource),
    clearRules: () => unstorage.removeItem(key),
  }
}
