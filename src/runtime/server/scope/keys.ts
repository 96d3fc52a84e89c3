import { ruleKeys, scopeParam } from '#nuxt-can/routes'
import { decode, fold, matches, readingsOf } from '../../shared/paths'
import { enforcingKeys, scopedKeys } from '../../shared/scoped-keys'
import type { ScopedKey } from '../../shared/scoped-keys'
import { nitro } from '../nitro'
import { decodedScope, refuseScope } from './errors'

let keys: ScopedKey[] | undefined

/** The keys that name the parameter, and match any reading of this path. */
export function keysAt(pathname: string): ScopedKey[] {
  keys ??= scopedKeys([...ruleKeys, ...enforcingKeys(nitro.runtimeConfig().nitro?.routeRules)], scopeParam!)
  if (!keys.length) return []
  const readings = readingsOf(pathname)
  return keys.filter(({ pattern }) => readings.some(segments => matches(pattern, segments)))
}

/** A proxy's upstream may read `/orgs/acme/../bolt` either way, so every reading must lead to the same tenant. */
export function scopeByKey({ index, takesRest }: ScopedKey, pathname: string): string {
  const startOf = (segments: string[]): string => JSON.stringify(segments.slice(0, index + 1).map(decode).map(fold))
  const starts = new Set(readingsOf(pathname).map(startOf))
  if (starts.size > 1) refuseScope()
  const segments = pathname.replace(/^\/|\/$/g, '').split('/')
  return decodedScope(segments.slice(index, takesRest ? undefined : index + 1).join('/'))
}
