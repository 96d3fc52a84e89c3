// What the build tells the server and the app about guarded routes.
import { addServerTemplate, addTemplate } from '@nuxt/kit'
import { patternsOfPage } from '../../runtime/shared/page-paths'
import { overlap } from '../../runtime/shared/paths'
import type { GuardedRoute } from '../../runtime/shared/paths'
import { exportsOf } from '../app'
import type { SetupContext } from '../context'
import { isNitro3 } from '../nitro'
import { coveredPagesOf, notPagesOf } from './covered'
import { guardedRoutesOfBuild } from './guards'
import { pageTableOf } from './pages'
import { ruleKeysOf } from './scope-param'
import { signInPathsOf } from './sign-in'

const withoutKey = ({ pattern, requirements }: GuardedRoute): GuardedRoute => ({ pattern, requirements })

function pageTableSource({ nuxt, options, accessFile }: SetupContext): string {
  const table = pageTableOf(nuxt)
  const hasAliases = new Set(table.map(({ page }) => page)).size < table.length
  const isNeeded = accessFile && (hasAliases || options.scopeParam)
  const rows = (isNeeded ? table : [])
    .map(({ path, page, unserved, regexp }) => `  { ...${JSON.stringify({ path, page, unserved })}, regexp: ${regexp} },\n`)
  return `export const pageTable = [\n${rows.join('')}]\n`
}

function serverSource(context: SetupContext): string {
  const { scopeParam } = context.options
  return pageTableSource(context) + exportsOf({
    builtRoutes: guardedRoutesOfBuild(context),
    notPages: notPagesOf(context),
    scopeParam,
    ruleKeys: scopeParam ? ruleKeysOf(context) : [],
    signInPaths: signInPathsOf(context),
  })
}

/** The browser learns of no rule on the API, unless a page is there. */
function appSource(context: SetupContext): string {
  const apiPages = pageTableOf(context.nuxt).flatMap(({ path }) => patternsOfPage(path)).filter(own => own[0] === 'api')
  const isForPages = ({ pattern }: GuardedRoute): boolean =>
    pattern[0] !== 'api' || apiPages.some(own => overlap(own, pattern))
  return exportsOf({
    guardedRoutes: guardedRoutesOfBuild(context).filter(isForPages).map(withoutKey),
    coveredPages: coveredPagesOf(context).map(({ served, rules }) => ({ paths: served.map(({ path }) => path), rules })),
    signInPaths: signInPathsOf(context),
  })
}

export function addRouteTemplates(context: SetupContext): void {
  const { nuxt, nitro } = context
  addTemplate({ filename: 'nuxt-can/routes.mjs', getContents: () => appSource(context) })

  let served: string | undefined
  addServerTemplate({ filename: '#nuxt-can/routes', getContents: () => served = serverSource(context) })
  // Nitro does not watch the pages.
  nuxt.hook('app:templatesGenerated', async () => {
    if (!nuxt.options.dev || served === undefined || served === serverSource(context)) return
    const reload = isNitro3(nitro()) ? 'build:reload' : 'rollup:reload'
    await nitro()?.hooks.callHook(reload as 'rollup:reload')
  })
}
