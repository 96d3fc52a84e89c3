import type { KeyedRoute } from '../../runtime/shared/paths'
import { guardedRoutesOf, mergeRoutes } from '../../runtime/shared/route-rules'
import type { RouteRules } from '../../runtime/shared/route-rules'
import type { SetupContext } from '../context'
import { isNitro3 } from '../nitro'
import { declaredRules } from './declared'

/** On Nitro 3 a `*` takes the rest of the path, so the `proxy` beside a `can` would reach further than its guard. */
function asOnNitro3(guard: KeyedRoute): KeyedRoute {
  return guard.route.endsWith('/*') ? { ...guard, pattern: [...guard.pattern.slice(0, -1), '**'] } : guard
}

/** Every `can` route rule: of the app, its layers, its modules and, once they are scanned, its pages. */
export function guardedRoutesOfBuild({ nuxt, nitro }: SetupContext): KeyedRoute[] {
  const current = nitro()?.options.routeRules ?? nuxt.options.routeRules
  const sources = [current as Record<string, RouteRules> | undefined, ...declaredRules(nuxt)]
  const guards = sources.flatMap(rules => guardedRoutesOf(rules))
  const widened = isNitro3(nitro()) ? guards.map(asOnNitro3) : guards
  return mergeRoutes(widened, ({ route, pattern }) => `${route} ${pattern.join('/')}`)
}
