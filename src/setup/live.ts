import { addPlugin, addServerHandler, addTemplate, extendRouteRules } from '@nuxt/kit'
import type { Nitro } from 'nitropack/types'
import { DEV_EVENT, LIVE_ROUTE } from '../runtime/shared/live'
import type { StreamLimits } from '../runtime/shared/live'
import { MISSING_POLICY_FIX } from '../runtime/shared/messages'
import { exportsOf } from './app'
import type { SetupContext } from './context'
import type { LiveOptions } from './options'
import { stop } from './stop'

/** These send a response only once it is whole. */
const BUFFERING_HOSTS = /^(?:aws-(?:lambda|amplify)|azure|firebase$|netlify-(?:builder|legacy)|stormkit|edgio|genezio)/

/** These end a response after a minute, or have many instances that hear nothing of each other. */
const SHORT_LIVED_HOSTS = /^(?:netlify|cloudflare|deno-deploy|aws-lambda)/

/** Nuxt's other builders have no channel to the page that a module can use. */
function needsStreamToDevelop({ nuxt }: SetupContext): boolean {
  return nuxt.options.dev && /webpack|rspack/.test(String(nuxt.options.builder))
}

function liveOptionsOf(context: SetupContext): LiveOptions | undefined {
  const live = context.options.live || needsStreamToDevelop(context)
  if (!live || !context.accessFile) return undefined
  return live === true ? {} : live
}

interface Host {
  preset: string
  awsLambda?: { streaming?: boolean }
}

/** The bounds for a Nitro preset, where the options set none. */
export function hostLimits({ preset, awsLambda }: Host): StreamLimits {
  const host = preset.replaceAll('_', '-')
  const isBuffering = BUFFERING_HOSTS.test(host) && !(host.startsWith('aws-lambda') && awsLambda?.streaming)
  return { maxStreams: isBuffering ? 0 : 5000, streamSeconds: SHORT_LIVED_HOSTS.test(host) ? 50 : 240 }
}

/** Undefined without `nuxtCan.live`. */
export function streamLimitsOf(context: SetupContext): StreamLimits | undefined {
  const live = liveOptionsOf(context)
  if (!live) return undefined
  const host = hostLimits(context.nitro()?.options ?? { preset: '' })
  return { maxStreams: live.maxStreams ?? host.maxStreams, streamSeconds: live.streamSeconds ?? host.streamSeconds }
}

/** Nitro builds the server again after an edit to the policy, or to anything that it imports. */
function announceServerReloads({ nuxt, resolve }: SetupContext): void {
  let announce: (() => void) | undefined
  nuxt.hook('vite:serverCreated', (server, { isClient }) => {
    if (isClient) announce = () => server.ws.send(DEV_EVENT)
  })
  nuxt.hook('nitro:init', (nitro) => {
    (nitro as Nitro).hooks.hook('dev:reload', () => announce?.())
  })
  addPlugin({ src: resolve('runtime/app/live/dev-plugin'), mode: 'client', order: -18 })
}

export function setupLive(context: SetupContext): void {
  const { nuxt, options, resolve, accessFile } = context
  if (options.live && !accessFile && !nuxt.options._prepare) {
    stop(`nuxtCan.live needs a policy to load permissions from. ${MISSING_POLICY_FIX}`)
  }
  if (nuxt.options.dev && accessFile && !needsStreamToDevelop(context)) announceServerReloads(context)

  const live = liveOptionsOf(context)
  if (!live) return
  addServerHandler({ route: LIVE_ROUTE, method: 'get', handler: resolve('runtime/server/live/route') })
  extendRouteRules(LIVE_ROUTE, { cache: false, isr: false, prerender: false })
  addTemplate({
    filename: 'nuxt-can/live.mjs',
    getContents: () => exportsOf({ pollSeconds: live.pollSeconds ?? 30, refetch: live.refetch ?? !!options.live }),
  })
  // After the page guard, and before any plugin of the app's has fetched data.
  addPlugin({ src: resolve('runtime/app/live/plugin'), mode: 'client', order: -18 })
}
