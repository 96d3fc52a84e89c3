import { addTypeTemplate } from '@nuxt/kit'
import type { PermissionsOption } from '../transform/permissions'
import type { SetupContext } from './options'

// An index signature reads as "possibly undefined" under Nuxt's compiler options, which would reject every guard.
const UNDECLARED = `declare module 'nuxt-can/vue' {
  /** Set nuxtCan.permissions to have \`can.…\` checked. */
  interface LooseResources { [resource: string]: any }
}`

function declared(permissions: PermissionsOption): string {
  const lines = Object.entries(permissions)
    .map(([resource, actions]) => `    ${JSON.stringify(resource)}: ${[...new Set(actions)].map(action => JSON.stringify(action)).join(' | ') || 'never'}\n`)
  return `declare module 'nuxt-can/core' {\n  interface AccessPermissions {\n${lines.join('')}  }\n}`
}

export function setupTypes({ options: { permissions }, resolve }: SetupContext): void {
  const guard = `import type { Guard } from ${JSON.stringify(resolve('runtime/shared/requirements'))}`

  // The app, the server and nuxt.config are separate TypeScript projects, and all of them need the names.
  addTypeTemplate({
    filename: 'types/nuxt-can.d.ts',
    getContents: () => `import 'nuxt-can/core'
import 'nuxt-can/vue'
${guard}

${permissions ? declared(permissions) : UNDECLARED}
${['nitropack', 'nitropack/types'].map(name => `
declare module '${name}' {
  interface NitroRouteConfig {
    /** What a request must be allowed. \`{ some }\` asks whether some record could pass. */
    can?: Guard
  }
}`).join('\n')}
`,
  }, { nuxt: true, nitro: true, node: true, shared: true })

  addTypeTemplate({
    filename: 'types/nuxt-can-app.d.ts',
    getContents: () => `import type { CanFunction, CanProxy } from 'nuxt-can/vue'
${guard}

declare module '#app' {
  interface NuxtApp {
    $can: CanProxy
    $__can__: CanFunction
  }

  interface PageMeta {
    /** What a user must be allowed to see this page. A list means all of them. */
    can?: Guard
  }
}
`,
  })
}
