import { definition, hasPolicy, live } from '#nuxt-can/server'
import { defineServerAccess } from './define'
import type { ServerAccess } from './define'
import { createLifecycle } from './lifecycle'
import { shutDown } from './live/shutdown'
import { nitro } from './nitro'
import { checkPolicy } from './policy-check'

export default function nuxtCanPlugin(app: unknown): void {
  if (hasPolicy) checkPolicy(defineServerAccess(definition as ServerAccess).policy as object)
  nitro.install(app, createLifecycle())
  if (live) nitro.onClose(app, shutDown)
}
