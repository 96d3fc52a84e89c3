import { UNLOADED, isPlainObject, isRecord, kindName, refuse } from '../../core/internal'
import type { Environment } from '../../iam'
import { withFields } from '../../iam/internal'

export interface Client {
  ip?: string
  userAgent?: unknown
}

export const isNobody = (userId: unknown): boolean => userId == null || userId === ''

/**
 * A missing address would count as null, and pass every block list. One that was looked for and not
 * found stays unknown: the connection's would be a proxy's, which an allow list may hold.
 */
export function environmentOf(given: Environment | undefined, { ip, userAgent }: Client): Environment {
  if (given == null) return { ip: ip ?? UNLOADED, userAgent: userAgent ?? undefined, timestamp: Date.now() }
  // The engine reports what is not an object.
  if (!isRecord(given) || (given.ip != null && given.ip !== '')) return given
  const wasLookedFor = 'ip' in given
  return withFields(given, { ip: wasLookedFor ? UNLOADED : ip ?? UNLOADED })
}

function hasFields(instance: object): boolean {
  for (let holder = instance; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    const properties = Object.values(Object.getOwnPropertyDescriptors(holder))
    if (properties.some(({ value }) => typeof value !== 'function')) return true
  }
  return false
}

function describeAttributes(attributes: unknown, tag: string): string {
  if (!isRecord(attributes) && tag !== 'Promise') return kindName(attributes)
  return tag === 'Object' ? 'an object with no fields' : `a ${tag}`
}

/** Every field of a Map or a Response reads as missing, which would pass each deny that tests one. */
export function expectAttributes(attributes: unknown): void {
  if (attributes === undefined || isPlainObject(attributes)) return
  const tag = Object.prototype.toString.call(attributes).slice(8, -1)
  if (tag === 'Object' && isRecord(attributes) && hasFields(attributes)) return
  const got = describeAttributes(attributes, tag)
  refuse(
    'invalid-input',
    'The result of getResource',
    `attributes must be a plain object, or an instance with fields or getters, but got ${got}. `
    + 'Await a promise, and give a Map to Object.fromEntries().',
  )
}
