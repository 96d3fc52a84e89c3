import { readFile } from 'node:fs/promises'
import { resolve as resolvePath } from 'node:path'
import { addTypeTemplate, getLayerDirectories, updateTemplates } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { glob } from 'tinyglobby'
import type { PermissionsOption } from '../transform/permissions'
import type { SetupContext } from './context'
import { isNitro3 } from './nitro'
import { SERVER_HELPERS } from './server-helpers'

// The last is for when Nuxt does not see Nitro's types, as where npm gives Nuxt 3.21 the schema of Nuxt 4.
const ROUTE_RULE_TYPES = {
  'nitropack': 'NitroRouteConfig',
  'nitropack/types': 'NitroRouteConfig',
  '@nuxt/schema': 'RouteRuleConfigExtensions',
}

const SHARED_TEMPLATE = 'types/nuxt-can-shared.d.ts'

/** A second name for the core, since `declare module` in a file with no import takes the first one over. */
const CORE_ALIAS = '#nuxt-can-core'

const REGISTRIES = ['AccessPermissions', 'AccessRecords', 'AccessSubject', 'AccessEnvironment']

const DECLARES_CORE = /^\s*declare\s+module\s+['"]nuxt-can\/core['"]/m
const IMPORTS_OR_EXPORTS = /^(?:import|export)\b/m

interface SourceFile {
  path: string
  text: string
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

const sharedDirsOf = (nuxt: Nuxt): string[] => getLayerDirectories(nuxt).map(layer => layer.shared)

/** The files under `shared/` that declare types for `nuxt-can/core`. */
async function findDeclarations(nuxt: Nuxt): Promise<SourceFile[]> {
  const listIn = (cwd: string) => glob('**/*.{ts,mts}', { cwd, absolute: true, ignore: ['**/node_modules/**'] })
  const paths = (await Promise.all(sharedDirsOf(nuxt).map(listIn))).flat().sort()
  // An editor may replace a file between the two steps.
  const read = async (path: string) => ({ path, text: await readFile(path, 'utf8').catch(() => '') })
  const files = await Promise.all(paths.map(read))
  return files.filter(file => DECLARES_CORE.test(file.text))
}

/**
 * In a file with no import or export, `declare module` replaces the module instead of adding to it.
 * This gives that module the core's exports back, and hands its interfaces on to the core.
 */
function replacedCoreTypes(): string {
  const linesOf = (line: (name: string) => string) => REGISTRIES.map(name => `  ${line(name)}\n`).join('')
  return `declare module 'nuxt-can/core' {
  export * from '${CORE_ALIAS}'
${linesOf(name => `export interface ${name} {}`)}}

declare module '${CORE_ALIAS}/bridge' {
  import '${CORE_ALIAS}'
  import type * as Declared from 'nuxt-can/core'

  module '${CORE_ALIAS}' {
${linesOf(name => `  interface ${name} extends Declared.${name} {}`)}  }
}
`
}

async function sharedTypesOf(nuxt: Nuxt): Promise<string> {
  const files = await findDeclarations(nuxt)
  const references = files.map(file => `/// <reference path=${JSON.stringify(file.path)} />\n`).join('')
  const replacesCore = files.some(file => !IMPORTS_OR_EXPORTS.test(file.text))
  return replacesCore ? references + replacedCoreTypes() : references
}

/** Of `shared/`, the app and the server read only `.d.ts` files and what they import, so the rest is named here. */
function loadSharedDeclarations({ nuxt, resolve }: SetupContext): void {
  nuxt.options.alias[CORE_ALIAS] = resolve('runtime/core/index')
  addTypeTemplate(
    { filename: SHARED_TEMPLATE, getContents: () => sharedTypesOf(nuxt) },
    { nuxt: true, nitro: true, shared: true },
  )

  nuxt.hook('builder:watch', async (_event, path) => {
    const changed = resolvePath(nuxt.options.srcDir, path)
    const isShared = sharedDirsOf(nuxt).some(dir => changed.startsWith(resolvePath(dir)))
    if (isShared) await updateTemplates({ filter: template => template.filename === SHARED_TEMPLATE })
  })
}

export function setupTypes(context: SetupContext): void {
  const { options: { permissions }, resolve, nitro } = context
  loadSharedDeclarations(context)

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
