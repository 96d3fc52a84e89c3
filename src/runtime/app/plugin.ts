import { computed, toRaw } from 'vue'
import { createError, defineNuxtPlugin, useRuntimeConfig } from '#app'
import type { NuxtApp, Plugin } from '#app'
import { hasCanFunction, hasPolicy, scopeParam } from '#build/nuxt-can/options.mjs'
import { componentIslands } from '#build/nuxt.config.mjs'
import type { Snapshot } from '../core'
import { hasRules } from '../display/sources'
import { SNAPSHOT_ROUTE } from '../shared/paths'
import { makeHeadersPrivate } from '../shared/private-headers'
import { installHold } from '../vue/hydration/hold'
import { createGuard, installState } from '../vue/plugin'
import { createState } from '../vue/state'
import type { AccessState, Permissions } from '../vue/types'
import { canFunctionDecider } from './can-function'
import { createCanVisit } from './can-visit'
import { APP_ACCESS_KEY, serverOf } from './context'
import type { AppAccess, CanVisit } from './context'
import { refetchIslands } from './islands'
import { withLoader } from './loader'
import type { LoadSnapshot } from './loader'
import { outsideInBrowser } from './scope/outside'
import type { Outside } from './scope/outside'
import { outsideOnServer } from './scope/outside-server'
import { sentFor, sourceIn } from './sent-source'
import type { SentSource } from './sent-source'

interface Payload extends SentSource {
  scope?: string
  /** The page was rendered for a guest, whoever is looking at it. */
  shared?: boolean
  /** For `canVisit`, the snapshot that a page outside the tenant opens with. */
  outside?: SentSource
}

type Fetch = (url: string, options: object) => Promise<Snapshot>

const TIMEOUT = 30_000

function snapshotLoader(nuxtApp: NuxtApp): LoadSnapshot {
  const { bridge, event } = serverOf(nuxtApp)
  if (import.meta.server) return async scope => bridge!.snapshot!(event, scope)
  const options = { baseURL: useRuntimeConfig().app.baseURL, retry: 0, timeout: TIMEOUT }
  // The app's own $fetch, which may add a token to each request.
  return async scope => (globalThis.$fetch as Fetch)(SNAPSHOT_ROUTE, { ...options, query: { scope } })
}

function isPersonal(source: Permissions): boolean {
  return hasRules(source) ? !source.guest : source != null
}

/** A failure is a 500. The page that shows that error is rendered all the same, with everything refused. */
async function loadForRender(nuxtApp: NuxtApp, state: AccessState, load: LoadSnapshot): Promise<void> {
  try {
    state.update(await load(undefined))
  }
  catch (error) {
    if (nuxtApp.payload.error) return
    // Throwing now would skip the later plugins, whose hooks still run: Pinia's then fails, and hides this error.
    nuxtApp.payload.error = createError(error as Error)
    nuxtApp.hooks.hookOnce('app:created', () => Promise.reject(error))
  }
}

/** Sends the source that the render ended with. */
function sendInPayload({ nuxtApp, state, scope, outside }: AppAccess): void {
  const { bridge, event } = serverOf(nuxtApp)
  bridge?.beginPage(event)
  nuxtApp.hook('app:rendered', () => {
    if (!isPersonal(state.permissions.value)) return
    if (bridge) bridge.keepPrivate(event)
    // The server is not Nitro.
    else makeHeadersPrivate((event as { res: { headers: Headers } }).res.headers)
  })
  let last: { source: Permissions, sent: SentSource } | undefined
  Object.defineProperty(toRaw(nuxtApp.payload), 'nuxtCan', {
    enumerable: true,
    configurable: true,
    get(): Payload {
      const source = toRaw(state.permissions.value)
      // Nuxt reads the payload several times.
      if (!last || last.source !== source) last = { source, sent: sentFor(source) }
      const payload = { ...last.sent, scope: scope(), shared: bridge?.announceSnapshot(event) }
      const ofOutside = outside?.sent?.()
      return ofOutside ? { ...payload, outside: ofOutside } : payload
    },
  })
}

/** Has each component hydrate with the server's answers, however late. */
function holdServerAnswers(nuxtApp: NuxtApp, state: AccessState, { hadChecker }: Payload): void {
  const hold = installHold(nuxtApp.vueApp)
  // What the app's own function said on the server is not known here.
  if (hasCanFunction) return
  const markServed = hold(state)
  if (hadChecker) nuxtApp.hooks.hookOnce('app:beforeMount', () => markServed({ afterSetup: true }))
  else markServed()
}

function createOutside(nuxtApp: NuxtApp, load: LoadSnapshot, source: Permissions, sent?: Payload): Outside | undefined {
  // The app's own function answers for the open page alone.
  if (!scopeParam || hasCanFunction) return undefined
  return import.meta.server ? outsideOnServer(nuxtApp) : outsideInBrowser(load, { source, outside: sent?.outside })
}

const plugin: Plugin = defineNuxtPlugin({
  name: 'nuxt-can',
  async setup(app) {
    const nuxtApp = app as NuxtApp
    const sent = nuxtApp.payload.nuxtCan as Payload | undefined
    const load = snapshotLoader(nuxtApp)
    const source = sent && sourceIn(sent)
    const base = createState(source, hasCanFunction ? canFunctionDecider(nuxtApp) : undefined)
    const outside = createOutside(nuxtApp, load, source, sent)
    const loader = hasPolicy ? withLoader(base, outside?.load ?? load, sent?.scope) : undefined
    const canVisitFor = (asked: AccessState): CanVisit => createCanVisit(nuxtApp, asked)
    const own = loader?.state ?? base
    if (import.meta.client && sent) holdServerAnswers(nuxtApp, own, sent)
    const state = Object.assign(own, { canVisit: createCanVisit(nuxtApp, own, outside) })
    const scope = (): string | undefined => loader?.scope()

    // A shared page came with a guest's snapshot, and has yet to load the user's own.
    let needsOwnSnapshot = import.meta.client && !!loader && !!sent?.shared
    async function ready(): Promise<void> {
      if (needsOwnSnapshot) void state.refresh()
      needsOwnSnapshot = false
      await loader?.settled()
    }

    installState(nuxtApp.vueApp, state)
    const access: AppAccess = { nuxtApp, state, canVisitFor, ready, scope, loader, outside }
    nuxtApp.vueApp.provide(APP_ACCESS_KEY, access)
    // Not through `provide`, which would replace the templates' `$can` with one that ignores provideAccess().
    Object.defineProperties(nuxtApp, { $can: { value: state.can }, $__can__: { value: createGuard(() => state) } })

    if (import.meta.server) {
      sendInPayload(access)
      if (loader) await loadForRender(nuxtApp, state, load)
      const { bridge, event } = serverOf(nuxtApp)
      if (scopeParam) loader?.assume(bridge?.routeScope(event))
      return
    }

    // With `scopeParam`, the first snapshot waits for the route.
    if (loader && !sent && !scopeParam) await state.refresh()
    if (needsOwnSnapshot) nuxtApp.hooks.hookOnce('app:suspense:resolve', () => void ready())
    if (componentIslands) refetchIslands(nuxtApp, computed(() => JSON.stringify(state.permissions.value)))
  },
})

export default plugin
