import { readFile } from 'node:fs/promises'
import { normalize } from 'node:path'
import { addBuildPlugin, addTemplate, findPath, resolvePath, useLogger } from '@nuxt/kit'
import { createUnplugin } from 'unplugin'
import { rewriteCanFile } from '../transform/can-file'
import type { SetupContext } from './context'
import { stop } from './stop'

const WITHOUT_FILE = `import { useNuxtApp } from '#app'
export const __can__ = (...args) => useNuxtApp().$__can__(...args)
`

const DECLARATION = 'export declare const __can__: import(\'nuxt-can/vue\').CanFunction\n'

async function locate(specifier: string): Promise<string> {
  return await findPath(specifier) ?? stop(
    `nuxtCan.canFunctionImport: there is no file at '${specifier}' (looked for ${await resolvePath(specifier)}). `
    + 'Correct the path, or create the file with: export function __can__(path: string[]) { … }',
  )
}

/** Where nuxt-can 1 looked without being told. */
const OLD_DEFAULT = '~/permissions/__can__'

async function warnOfUnusedFile(): Promise<void> {
  if (!await findPath(OLD_DEFAULT)) return
  useLogger('nuxt-can').warn(`${OLD_DEFAULT} is not used, so it answers no guard. `
    + `To use it, set nuxtCan: { canFunctionImport: '${OLD_DEFAULT}' }.`)
}

/** Writes the bridge to the user's `__can__`, and makes the stores at the top of its file safe on a server. */
export async function setupCanFunction({ options, resolve }: SetupContext): Promise<void> {
  const file = options.canFunctionImport && await locate(options.canFunctionImport)
  const bridge = file ? `export { __can__ } from ${JSON.stringify(file)}\n` : WITHOUT_FILE
  addTemplate({ filename: 'nuxt-can/can-import.mjs', write: true, getContents: () => bridge })
  addTemplate({ filename: 'nuxt-can/can-import.d.mts', write: true, getContents: () => DECLARATION })
  if (!file) return warnOfUnusedFile()

  const perAppModule = resolve('runtime/app/per-app')
  const rewrite = (code: string): ReturnType<typeof rewriteCanFile> => rewriteCanFile(code, file, perAppModule)
  // Once now, to stop before anything is bundled.
  rewrite(await readFile(file, 'utf8'))

  const plugin = createUnplugin(() => ({
    name: 'nuxt-can:can-function',
    enforce: 'pre',
    transformInclude: id => normalize(id.split('?')[0]!) === normalize(file),
    transform: rewrite,
  }))
  addBuildPlugin({ vite: () => plugin.vite(), webpack: () => plugin.webpack(), rspack: () => plugin.rspack() })
}
