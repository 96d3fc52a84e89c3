// The build's part of `nuxtCan.scopeParam`.
import { addPlugin, useLogger } from '@nuxt/kit'
import { didYouMean } from '../../runtime/core/internal'
import { MISSING_POLICY_FIX } from '../../runtime/shared/messages'
import { examplesOf, paramNames, patternsOfPage } from '../../runtime/shared/page-paths'
import { isHidden } from '../../runtime/shared/page-table'
import { overlap } from '../../runtime/shared/paths'
import type { RouteRules } from '../../runtime/shared/route-rules'
import { enforcingKeys, scopedKeys } from '../../runtime/shared/scoped-keys'
import type { ScopedKey } from '../../runtime/shared/scoped-keys'
import type { SetupContext } from '../context'
import { stop } from '../stop'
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

/** The paths at which a page has a parameter where the key has the scope's. */
function pathsUnder({ pattern, index }: ScopedKey, own: string[]): string[] {
  const startsAlike = pattern.slice(0, index + 1).every((segment, i) => segment === own[i])
  const common = startsAlike && overlap(pattern, own)
  return common ? examplesOf(common) : []
}

/** Such a rule would seem to guard the tenant in the URL, and at the page's other paths would ask `scope()`. */
function checkPagesUnderKeys(context: SetupContext, scopeParam: string): void {
  const table = pageTableOf(context.nuxt)
  const keys = scopedKeys(guardedRoutesOfBuild(context).map(({ route }) => route), scopeParam)
  for (const page of table.filter(({ path }) => !paramNames(path).includes(scopeParam))) {
    const paths = (key: ScopedKey): string[] => patternsOfPage(page.path).flatMap(own => pathsUnder(key, own))
    const key = keys.find(each => paths(each).some(path => !isHidden(table, page, path)))
    if (!key) continue
    stop(`routeRules['${key.route}'] covers the page ${page.path}, which has another name for "${scopeParam}". `
      + 'Name the parameter alike in both, or narrow the rule.')
  }
}

export function setupScopeParam(context: SetupContext): void {
  const { nuxt, options: { scopeParam }, resolve, accessFile } = context
  if (scopeParam === undefined || nuxt.options._prepare) return
  if (!accessFile) {
    stop(`nuxtCan.scopeParam needs a policy to give the scope to. ${MISSING_POLICY_FIX}`)
  }
  nuxt.hook('build:before', () => {
    checkIsUsed(context, scopeParam)
    checkPagesUnderKeys(context, scopeParam)
  })

  addPlugin({ src: resolve('runtime/app/scope/plugin'), order: -19 })
  // After every module has added its hook, so that this comes before their middleware too.
  nuxt.hook('modules:done', () => {
    nuxt.hook('app:resolve', (app) => {
      app.middleware.unshift({ name: 'nuxt-can-scope', path: resolve('runtime/app/scope/middleware'), global: true })
    })
  })
}
