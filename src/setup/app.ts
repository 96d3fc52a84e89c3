import { addComponent, addImports, addPlugin, addTemplate } from '@nuxt/kit'
import type { SetupContext } from './context'

/** Source text of a module that exports these values. */
export const exportsOf = (values: Record<string, unknown>): string =>
  Object.entries(values).map(([name, value]) => `export const ${name} = ${JSON.stringify(value)}\n`).join('')

export function setupApp({ options, resolve, accessFile }: SetupContext): void {
  addImports({ name: 'useAccess', from: resolve('runtime/app/context') })
  for (const name of ['Can', 'Cannot']) {
    addComponent({ name, export: name, filePath: resolve('runtime/vue/components') })
  }

  // The state comes after the payload (-30) and before any plugin of the app's (-20).
  // The guard comes just after the router (-20).
  addPlugin({ src: resolve('runtime/app/plugin'), order: -25 })
  addPlugin({ src: resolve('runtime/app/page-guard'), order: -19 })

  addTemplate({
    filename: 'nuxt-can/options.mjs',
    getContents: () => exportsOf({
      hasCanFunction: !!options.canFunctionImport,
      hasPolicy: !!accessFile,
      scopeParam: options.scopeParam,
    }),
  })
}
