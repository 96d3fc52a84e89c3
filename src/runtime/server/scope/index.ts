// The scope that `nuxtCan.scopeParam` takes from a request's route. One value serves its rules and its handler or page.
import { scopeParam } from '#nuxt-can/routes'
import type { ScopedKey } from '../../shared/scoped-keys'
import { nitro } from '../nitro'
import type { CommonEvent } from '../nitro'
import { stateOf } from '../request'
import type { RequestState, RouteScope } from '../request'
import { checkedScope, decodedScope, refuseDisagreement } from './errors'
import { keysAt, scopeByKey } from './keys'
import { targetOf } from './target'
import type { Target } from './target'

/** Whether the route spells the key's segment out, as `/orgs/new` does under `/orgs/:org/**`. It names no tenant then. */
function spellsOut({ patterns }: Target, { index }: ScopedKey): boolean {
  return patterns.length > 0 && patterns.every(pattern => !(pattern[index] ?? '*').startsWith('*'))
}

function findRouteScope({ event, path }: RequestState): RouteScope {
  const target = targetOf(event, path)
  const { kind, pathname, patterns, route } = target
  const keys = pathname === undefined ? [] : keysAt(pathname).filter(key => !spellsOut(target, key))
  let { scope } = target
  for (const key of keys) {
    const byKey = scopeByKey(key, pathname!)
    // The browser knows only a page's own parameters, so a page cannot take its scope from a key.
    if (kind !== 'page') scope ??= byKey
    if (scope === byKey) continue
    const cause = `routeRules['${key.route}'] and ${route ?? 'another rule'} do not take "${scopeParam}" `
      + 'from the same segment. Name the parameter alike in both, or narrow the rule.'
    // A catch-all page is what a mistyped URL reaches.
    refuseDisagreement(cause, { asNotFound: kind === 'page' && patterns.some(pattern => pattern.includes('**')) })
  }
  return { scope, isOfHandler: kind === 'handler' }
}

function routeScopeIn(state: RequestState): RouteScope {
  state.routeScope ??= findRouteScope(state)
  return state.routeScope
}

/** Undefined if the route lacks the parameter. Throws if its value is in doubt. */
export function routeScopeOf(event: CommonEvent): string | undefined {
  return scopeParam === undefined ? undefined : routeScopeIn(stateOf(event)).scope
}

/** Takes the value that a router found in the end. It is too late for another one once access has been checked. */
export function settleScope(event: CommonEvent, scope: string | undefined): void {
  const state = stateOf(event)
  const expected = routeScopeIn(state)
  if (scope === expected.scope) return
  if (state.isCheckerInUse) {
    refuseDisagreement(`Access was checked before a router of the app's own found another value of "${scopeParam}". `
      + 'Give the route a file with that parameter in its name, or check access only after that router has run.')
  }
  state.routeScope = { ...expected, scope: scope === undefined ? undefined : checkedScope(scope) }
  state.checker = undefined
}

/** Takes the value that a handler has been given, if it has one. */
export function settleGivenScope(event: CommonEvent): void {
  const written = scopeParam === undefined ? undefined : nitro.paramsOf(event)?.[scopeParam]
  if (written !== undefined) settleScope(event, decodedScope(written))
}

/** A handler may hold a router of its own, whose parameters nothing could know beforehand. */
export function settleHandlerScope(event: CommonEvent): void {
  if (scopeParam !== undefined && routeScopeIn(stateOf(event)).isOfHandler) settleGivenScope(event)
}
