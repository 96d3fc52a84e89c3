// The build's part of `nuxtCan.scopeParam`.
import { addPlugin, useLogger } from '@nuxt/kit'
import { didYouMean } from '../../runtime/core/internal'
import { paramNames } from '../../runtime/shared/page-paths'
import type { RouteRules } from '../../runtime/shared/route-rules'
import { enforcingKeys } from '../../runtime/shared/scoped-keys'
import { stop } from '../options'
import type { SetupContext } from '../options'
import { guardedRoutesOfBuild } from './guards'
import { pageTableOf } from './pages'

/** The keys of the route rules that could name the parameter. */
export function ruleKeysOf(context: SetupContext): string[] {
  const routeRules = context.nitro()?.options.routeRules as Record<string, RouteRules> | undefined
  return [...new Set([...guardedRoutesOfBuild(context).map(({ route }) => route), ...enforcingKeys(routeRules)])]
}

function paramsOfBuild(context: SetupContext): string[] {
  const nitro = context.nitro()
  const handlers = [...nitro?.scannedHandlers ?? [], ...nitro?.options.handlers ?? []]
  const routes = [
    ...pageTableOf(context.nuxt).map(({ path }) => path),
    ...handlers.map(({ route }) => route ?? ''),
    ...ruleKeysOf(context),
  ]
  return [...new Set(routes.flatMap(paramNames))]
}

/** A misspelt name would leave every route to `scope()`. While developing, the route may be yet to come. */
function checkIsUsed(context: SetupContext, scopeParam: string): void {
  const params = paramsOfBuild(context)
  if (params.includes(scopeParam)) return
  const message = `nuxtCan.scopeParam is "${scopeParam}", but no page, handler or route rule has that parameter.`
    + `${didYouMean(scopeParam, params)} Name a file or a folder [${scopeParam}], or remove the option.`
  if (context.nuxt.options.dev) useLogger('nuxt-can').error(message)
  else stop(message)
}

export function setupScopeParam(context: SetupContext): void {
  const { nuxt, options: { scopeParam }, resolve, accessFile } = context
  if (scopeParam === undefined || nuxt.options._prepare) return
  if (!accessFile) {
    stop('nuxtCan.scopeParam needs a policy to give the scope to. '
      + 'Create server/access.ts with: export default defineServerAccess({ policy, subject }).')
  }
  nuxt.hook('build:before', () => checkIsUsed(context, scopeParam))

  addPlugin({ src: resolve('runtime/app/scope-plugin'), order: -19 })
  // After every module has added its hook, so that this comes before their middleware too.
  nuxt.hook('modules:done', () => {
    nuxt.hook('app:resolve', (app) => {
      app.middleware.unshift({ name: 'nuxt-can-scope', path: resolve('runtime/app/scope-middleware'), global: true })
    })
  })
}
