import type { NuxtApp } from '#app'
import { scopeParam } from '#build/nuxt-can/options.mjs'
import { guardedRoutes } from '#build/nuxt-can/routes.mjs'
import type { Snapshot } from '../../core'
import { isSnapshot } from '../../display/sources'
import { paramNames } from '../../shared/page-paths'
import { createState } from '../../vue/state'
import type { AccessState } from '../../vue/types'
import { serverOf } from '../context'
import { routerOf } from '../destinations'
import { sentFor } from '../sent-source'
import type { SentSource } from '../sent-source'
import type { Outside } from './outside'

function hasGuardsOutside(nuxtApp: NuxtApp): boolean {
  if (guardedRoutes.length) return true
  const pages = routerOf(nuxtApp).getRoutes()
  return pages.some(page => 'can' in page.meta && !paramNames(page.path).includes(scopeParam!))
}

/** A render cannot wait for `canVisit`, so the checker is made beforehand. */
export function outsideOnServer(nuxtApp: NuxtApp): Outside {
  const { bridge, event } = serverOf(nuxtApp)
  let makeSnapshot: (() => Snapshot) | undefined
  let answers: AccessState | undefined
  let sent: SentSource | undefined

  return {
    async prepare() {
      if (nuxtApp.payload.error || bridge!.routeScope(event) === undefined || !hasGuardsOutside(nuxtApp)) return
      // The server has logged the cause, and the tenant's page can do without its links.
      makeSnapshot = await bridge!.outsideSnapshot!(event).catch(() => undefined)
    },
    answersBeside(source) {
      if (!isSnapshot(source) || !makeSnapshot) return undefined
      answers ??= createState(makeSnapshot())
      return answers
    },
    sent() {
      sent ??= answers && sentFor(answers.permissions.value)
      return sent
    },
  }
}
