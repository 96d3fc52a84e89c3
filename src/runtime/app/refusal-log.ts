// Development only.
import { hasRules } from '../display/sources'
import { serverOf } from './context'
import type { AppAccess } from './context'
import { firstRefused, requirementsOfRoute } from './page-refusal'
import type { Refusal } from './page-refusal'
import type { Route, Router } from './page-rules'

/** Logs why a page was refused. Only the server knows the roles. */
export async function logRefusal({ nuxtApp, state }: AppAccess, route: Route, refusal: Refusal): Promise<void> {
  const status = typeof refusal === 'string' ? 401 : refusal.statusCode
  if (status !== 401 && status !== 403) return
  const { action, resource, code, rule } = firstRefused(state, requirementsOfRoute(nuxtApp.$router as Router, route))!
  const { bridge, event } = serverOf(nuxtApp)
  if (bridge?.logRefusal) return bridge.logRefusal(event, { status, action, resource })

  const source = state.permissions.value
  const scope = hasRules(source) && source.scope !== undefined ? JSON.stringify(source.scope) : 'none'
  const hint = hasRules(source) ? ' Reload the page, and the server logs the roles too.' : ''
  console.warn(`[nuxt-can] ${status} ${route.path}: ${action} ${resource}: ${code}${rule ? ` by ${rule}` : ''}. `
    + `Scope: ${scope}.${hint}`)
}
