import { addTypeTemplate } from '@nuxt/kit'
import type { PermissionsOption } from '../transform/permissions'
import { isNitro3 } from './nitro'
import type { SetupContext } from './options'
import { SERVER_HELPERS } from './server-helpers'

// The last is for when Nuxt does not see Nitro's types, as where npm gives Nuxt 3.21 the schema of Nuxt 4.
const ROUTE_RULE_TYPES = {
  'nitropack': 'NitroRouteConfig',
  'nitropack/types': 'NitroRouteConfig',
  '@nuxt/schema': 'RouteRuleConfigExtensions',
}

function unionOf(names: readonly string[]): string {
  return [...new Set(names)].map(name => JSON.stringify(name)).join(' | ') || 'never'
}

function namesOf(permissions: PermissionsOption | undefined, pathOf: (file: string) => string): string {
  // An index signature reads as "possibly undefined" under Nuxt's compiler options, which would reject every guard.
  if (!permissions) {
    return `declare module ${pathOf('vue/types')} {
  /** Set nuxtCan.permissions to have \`can.…\` checked. */
  interface LooseResources { [resource: string]: any }
}`
  }
  const lines = Object.entries(permissions)
    .map(([resource, actions]) => `    ${JSON.stringify(resource)}: ${unionOf(actions)}\n`)
  return `declare module ${pathOf('core/types/registry')} {\n  interface AccessPermissions {\n${lines.join('')}  }\n}`
}

function serverTypesOf(pathOf: (file: string) => string): string {
  const helpers = Object.entries(SERVER_HELPERS)
    .map(([name, file]) => `  export const ${name}: typeof import(${pathOf(file)}).${name}\n`)
  return `declare module '#nuxt-can' {\n${helpers.join('')}}\n`
}

function nitro3TypesOf(pathOf: (file: string) => string): string {
  return `
declare module ${pathOf('server/nitro/api')} {
  interface ServerTypes { event: import('nitro/h3').H3Event }
}
`
}

export function setupTypes({ options: { permissions }, resolve, nitro }: SetupContext): void {
  // By path, since the project of nuxt.config has no aliases, and an app need not be able to resolve the package.
  const pathOf = (file: string): string => JSON.stringify(resolve('runtime', file))
  const imports = `import type { Guard } from ${pathOf('shared/requirements')}\n`
    + `import type { CanFunction, CanProxy } from ${pathOf('vue/types')}`

  // The app, the server and nuxt.config are separate TypeScript projects, and all of them need the names.
  addTypeTemplate({
    filename: 'types/nuxt-can.d.ts',
    getContents: () => `${imports}

${namesOf(permissions, pathOf)}
${Object.entries(ROUTE_RULE_TYPES).map(([name, type]) => `
declare module '${name}' {
  interface ${type} {
    /** What a request must be allowed. \`{ some }\` asks whether some record could pass. */
    can?: Guard
  }
}`).join('\n')}
${isNitro3(nitro()) ? nitro3TypesOf(pathOf) : ''}`,
  }, { nuxt: true, nitro: true, node: true, shared: true })

  // The app's project reads the server's files too, for the types of their responses.
  addTypeTemplate({ filename: 'types/nuxt-can-server.d.ts', getContents: () => serverTypesOf(pathOf) }, { nuxt: true, nitro: true })

  addTypeTemplate({
    filename: 'types/nuxt-can-app.d.ts',
    getContents: () => `${imports}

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
