import type { SourceMap } from 'magic-string'
import { createUnplugin } from 'unplugin'
import type { UnpluginInstance, VitePlugin } from 'unplugin'
import type { CompilerOptions } from 'vue/compiler-sfc'
import { MENTIONS_GUARD } from './element'
import { withNodeTransform } from './node-transform'
import type { PermissionsOption } from './permissions'
import { rewriteGuards } from './rewrite'

const NAME = 'nuxt-can:guards'
const VUE_FILE = /\.vue(?:\?|$)/
const AS_ASSET = /[?&](?:raw|url)(?:[&=]|$)/
// In Vite such a request holds one block of the file. In webpack it holds the whole file again.
const ONE_BLOCK = /[?&]vue(?:[&=]|$)/

interface TransformOptions {
  permissions: PermissionsOption | undefined
  withMap: boolean
}

interface Transformed {
  code: string
  map: SourceMap | null
}

function transform(source: string, id: string, { permissions, withMap }: TransformOptions): Transformed | undefined {
  const file = id.split('?', 1)[0]!
  const output = rewriteGuards(source, file, permissions)
  if (!output) return undefined
  const map = withMap ? output.generateMap({ source: file, hires: 'boundary', includeContent: true }) : null
  return { code: output.toString(), map }
}

interface VuePluginApi {
  options: { template?: { compilerOptions?: CompilerOptions } }
}

/** The source rewrite for Vite. */
export function viteRewrite(permissions?: PermissionsOption): VitePlugin {
  return {
    name: NAME,
    enforce: 'pre',
    transform: {
      // Ahead of other `pre` plugins too: Nuxt rewrites a server component's <slot>, and keeps only v-if and its kin.
      order: 'pre',
      filter: { id: { include: VUE_FILE, exclude: [AS_ASSET, ONE_BLOCK] }, code: MENTIONS_GUARD },
      handler(source, id) {
        // Vite before 6.3 ignores hook filters.
        if (!VUE_FILE.test(id) || AS_ASSET.test(id) || ONE_BLOCK.test(id)) return
        const config = this.environment?.config
        const withMap = config?.command !== 'build' || !!config.build.sourcemap
        return transform(source, id, { permissions, withMap })
      },
    },
  }
}

/** The source rewrite, which also hands the node transform to `@vitejs/plugin-vue`. */
export function vitePlugin(permissions?: PermissionsOption): VitePlugin {
  return {
    ...viteRewrite(permissions),
    configResolved({ plugins }) {
      const api: VuePluginApi | undefined = plugins.find(({ name }) => name === 'vite:vue')?.api
      if (!api) throw new Error('[nuxt-can] nuxt-can/vite needs @vitejs/plugin-vue. List both: plugins: [vue(), can()].')
      const { template } = api.options
      const compilerOptions = withNodeTransform(template?.compilerOptions, permissions)
      api.options = { ...api.options, template: { ...template, compilerOptions } }
    },
  }
}

// Loaders run from the last rule to the first, and unplugin has just put ours first. It must run before Nuxt's own.
function runFirst({ options }: { options: { module: { rules: unknown[] } } }): void {
  options.module.rules.push(options.module.rules.shift())
}

/** The source rewrite for webpack and Rspack. */
export function loaderRewrite(permissions?: PermissionsOption): UnpluginInstance<undefined, false> {
  return createUnplugin<undefined, false>(() => ({
    name: NAME,
    enforce: 'pre',
    transform: {
      filter: { id: { include: VUE_FILE, exclude: AS_ASSET }, code: MENTIONS_GUARD },
      handler: (source, id) => transform(source, id, { permissions, withMap: true }),
    },
    webpack: runFirst,
    rspack: runFirst,
  }))
}
