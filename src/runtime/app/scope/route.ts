import { scopeParam } from '#build/nuxt-can/options.mjs'
import { isUsableScope } from '../../shared/scope-param'
import type { Route } from '../page-rules'

/** The decoded value of `nuxtCan.scopeParam` in a route. Undefined if the route has none. */
export function paramOf({ params }: Route): string | undefined {
  return [params[scopeParam!] ?? []].flat().filter(Boolean).join('/') || undefined
}

/** The same, if it can be a scope. A route where it cannot is refused, and shows the error page. */
export function scopeOf(route: Route): string | undefined {
  const param = paramOf(route)
  return param !== undefined && isUsableScope(param) ? param : undefined
}
