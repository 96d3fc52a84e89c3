import type { SetupContext } from '../context'
import { setupRouteChecks } from './checks'
import { collectDeclaredRules } from './declared'
import { keepGuardsBeforeHost } from './hosts'
import { trackInlineRules } from './inline-rules'
import { wrapListsForNitro3 } from './lists'
import { trackPages } from './pages'
import { setupScopeParam } from './scope-param'
import { addRouteTemplates } from './templates'

export function setupRoutes(context: SetupContext): void {
  const { nuxt } = context
  collectDeclaredRules(nuxt)
  wrapListsForNitro3(nuxt)
  trackPages(nuxt)
  trackInlineRules(nuxt)
  addRouteTemplates(context)
  keepGuardsBeforeHost(context)
  setupRouteChecks(context)
  setupScopeParam(context)
}
