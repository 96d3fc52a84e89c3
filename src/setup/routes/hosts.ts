// A preset hands some route rules to the host, which applies them before any guard can run.
import type { Nitro } from 'nitropack/types'
import { overlap } from '../../runtime/shared/paths'
import { isPublicHeader, patternsOfRule } from '../../runtime/shared/route-rules'
import type { RouteRules } from '../../runtime/shared/route-rules'
import type { SetupContext } from '../context'
import { stop } from '../stop'
import { coveredPathsOf, createGuardTest } from './covered'
import { guardedRoutesOfBuild } from './guards'
import { samplePaths } from './samples'

type Rules = Record<string, RouteRules>

/** All that a host might take a key to match: some read `*` as the rest of the path. */
function reachOf(route: string): string[][] {
  const path = route.replace(/^[a-z]+\s+/i, '').replace(/\/[^/]*[*{(].*/, '/**')
  return patternsOfRule(path)
}

function guardedKeys(context: SetupContext, rules: Rules): string[] {
  const isGuarded = createGuardTest(context)
  return Object.keys(rules).filter(route => reachOf(route).some(isGuarded))
}

/** The `isr` that Nitro 2's Vercel preset gives a rule that has none. */
function impliedIsr(rule: RouteRules & { static?: unknown }): unknown {
  const { swr } = (rule.cache || {}) as { swr?: unknown }
  if (swr !== undefined) return swr
  if ('static' in rule) return !rule.static
  return rule.cache === false ? false : undefined
}

/** With `isr: false`, the preset leaves `swr` to Nitro's own cache, which is behind the guard. */
function keepSwrInServer(context: SetupContext, rules: Rules): void {
  const onVercel = Object.entries(rules).map(([route, rule]) => [route, { isr: rule.isr ?? impliedIsr(rule) }] as const)
  const guarded = [...guardedRoutesOfBuild(context), ...coveredPathsOf(context)]
    .flatMap(({ pattern }) => pattern.includes('**') ? [pattern] : [pattern, [...pattern, '_payload.json']])
  const isGuarded = createGuardTest(context)
  const cached = guarded
    .flatMap(pattern => samplePaths(pattern, Object.fromEntries(onVercel)))
    .filter(sample => sample.rules.isr && isGuarded(sample.segments))

  for (const [route, rule] of Object.entries(rules)) {
    const reachesGuard = reachOf(route).some(pattern => cached.some(({ segments }) => overlap(pattern, segments)))
    if (reachesGuard && rule.isr === undefined && impliedIsr(rule)) rule.isr = false
  }
}

function forHost({ redirect, proxy, headers, ...rest }: RouteRules): RouteRules {
  const harmless = Object.entries(headers ?? {}).filter(header => !isPublicHeader(header))
  return {
    ...rest,
    ...redirect === false && { redirect },
    ...proxy === false && { proxy },
    ...harmless.length > 0 && { headers: Object.fromEntries(harmless) },
  }
}

/** The server is bundled by now, with the whole of each rule, and applies it after the guard. */
function hideFromHost(context: SetupContext, nitro: Nitro): void {
  const rules = { ...nitro.options.routeRules } as Rules
  for (const route of guardedKeys(context, rules)) rules[route] = forHost(rules[route]!)
  nitro.options.routeRules = rules as Nitro['options']['routeRules']
}

/** A static site has no server to leave these rules to. */
export function checkStaticRedirects(context: SetupContext, nitro: Nitro): void {
  if (!nitro.options.static) return
  const rules = nitro.options.routeRules as Rules
  const route = guardedKeys(context, rules).find(key => rules[key]!.redirect || rules[key]!.proxy)
  if (!route) return
  stop(`routeRules['${route}'] redirects or proxies a guarded path, and a static site has no server to run the guard. `
    + 'Build with a server, or remove one of the two rules.')
}

export function keepGuardsBeforeHost(context: SetupContext): void {
  context.nuxt.hook('nitro:init', (instance) => {
    const nitro = instance as Nitro
    if (nitro.options.dev || nitro.options.static) return
    // Not `hook`: the preset's own hooks are already registered, and would run first.
    nitro.hooks.beforeEach(({ name }) => {
      const turnsSwrIntoIsr = nitro.options.preset.startsWith('vercel') && !nitro.options.future?.nativeSWR
      if (name === 'rollup:before' && turnsSwrIntoIsr) keepSwrInServer(context, nitro.options.routeRules)
      if (name === 'compiled') hideFromHost(context, nitro)
    })
  })
}
