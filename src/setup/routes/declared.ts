// Nuxt and Nitro keep one `can` for each key. This keeps every one that was declared.
import type { Nuxt } from '@nuxt/schema'
import { isRecord } from '../../runtime/core/internal'
import type { RouteRules } from '../../runtime/shared/route-rules'

type Rules = Record<string, RouteRules>

/** The `can` of each declaration, as route rules of its own. */
const declarations = new WeakMap<Nuxt, Rules[]>()

export const declaredRules = (nuxt: Nuxt): Rules[] => declarations.get(nuxt) ?? []

const hasCan = (rule: unknown): rule is { can: unknown } => isRecord(rule) && rule.can != null

function remember(nuxt: Nuxt, rules: unknown): void {
  for (const [route, rule] of Object.entries(rules ?? {})) {
    if (hasCan(rule)) declarations.get(nuxt)!.push({ [route]: { can: rule.can } })
  }
}

/** The same rule to read and to change, but a merge does not find its `can`. */
function hidingCan(rule: object): object {
  return new Proxy(rule, { ownKeys: target => Reflect.ownKeys(target).filter(key => key !== 'can') })
}

/**
 * `extendRouteRules` merges the old rule with the new one, and no hook sees the `can` that loses. With the old
 * one hidden, the new one is what it writes back. Nitro's own copy of the rules is merged as ever.
 */
function watchRules(nuxt: Nuxt, rules: Rules): Rules {
  return new Proxy(rules, {
    get(target, route: string): unknown {
      const rule = target[route]
      return hasCan(rule) ? hidingCan(rule) : rule
    },
    set(target, route: string, rule: RouteRules): boolean {
      const old = target[route]
      remember(nuxt, { [route]: old })
      remember(nuxt, { [route]: rule })
      target[route] = hasCan(old) && !hasCan(rule) ? { ...rule, can: old.can } : rule
      return true
    },
  })
}

/** Starts to collect. The first call must come before other modules run; later ones do nothing. */
export function collectDeclaredRules(nuxt: Nuxt): void {
  if (declarations.has(nuxt)) return
  declarations.set(nuxt, [])
  const options = nuxt.options as { routeRules?: Rules, nitro?: { routeRules?: Rules } }
  for (const config of [...nuxt.options._layers.map(layer => layer.config as typeof options), options]) {
    remember(nuxt, config.routeRules)
    remember(nuxt, config.nitro?.routeRules)
  }

  const rules = options.routeRules ?? {}
  const watched = watchRules(nuxt, rules)
  options.routeRules = watched
  nuxt.hook('nitro:config', (config) => {
    if (options.routeRules === watched) options.routeRules = rules
    remember(nuxt, config.routeRules)
  })
  // Before `defineRouteRules` replaces any.
  nuxt.hook('nitro:init', nitro => remember(nuxt, nitro.options.routeRules))
}
