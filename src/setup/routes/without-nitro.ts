// Another server, as with `server.builder: 'vite'`, runs no plugin of ours.
import { overlap, patternOf } from '../../runtime/shared/paths'
import { isPublicHeader } from '../../runtime/shared/route-rules'
import type { RouteRules } from '../../runtime/shared/route-rules'
import type { SetupContext } from '../context'
import { isStreaming } from '../server-plugin'
import { stop } from '../stop'
import { guardedRoutesOfBuild } from './guards'
import { checkInlineRules } from './inline-rules'

/** Such a server sets a rule's headers last, so a user's page could not be made private. */
function publicPageRule({ nuxt }: SetupContext): string | undefined {
  const assets = [...patternOf(nuxt.options.app.buildAssetsDir), '**']
  const isForAssets = (pattern: string[]): boolean => overlap(assets, pattern)?.join() === pattern.join()
  const rules = Object.entries((nuxt.options.routeRules ?? {}) as Record<string, RouteRules>)
  return rules
    .filter(([route, { ssr, prerender }]) => ssr !== false && !prerender && !isForAssets(patternOf(route)))
    .find(([, { headers = {} }]) => Object.entries(headers).some(isPublicHeader))?.[0]
}

/** What would go unenforced, without a word. */
function needOfNitro(context: SetupContext): string | undefined {
  const { nuxt, accessFile } = context
  if (accessFile) return 'server/access.ts'
  const [guard] = guardedRoutesOfBuild(context)
  if (guard) return `The can in routeRules['${guard.route}']`
  if (!nuxt.options.ssr) return undefined
  if (isStreaming(nuxt)) return 'Keeping a streamed page private'
  const route = publicPageRule(context)
  return route && `Keeping a user's page private under the cache header of routeRules['${route}']`
}

export function checkWithoutNitro(context: SetupContext): void {
  const need = needOfNitro(context)
  if (need) stop(`${need} needs Nitro, which is Nuxt's default server. Remove the option server.builder.`)
  checkInlineRules(context)
}
