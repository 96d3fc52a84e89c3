import type { SourceMap } from 'magic-string'
import { createUnplugin } from 'unplugin'
import type { UnpluginInstance, VitePlugin } from 'unplugin'
import type { CompilerOptions } from 'vue/compiler-sfc'
import { BINDINGS_ALIAS } from './bindings'
import type { BindingOptions } from './bindings'
import { withNodeTransform } from './node-transform'
import type { PermissionsOption } from './permissions'
import { rewriteGuards } from './rewrite'

const NAME = 'nuxt-can:guards'
const VUE_FILE = /\.vue(?:\?|$)/
const AS_ASSET = /[?&](?:raw|url)(?:[&=]|$)/
// In Vite such a request holds one block of the file. In webpack it holds the whole file again.
const ONE_BLOCK = /[?&]vue(?:[&=]|$)/
/** A guard, one of the globals that Vapor needs declared, or a template that is elsewhere and may use them. */
const MAY_NEED_REWRITE = /\bcan(?:not)?\b|__can__|<template\s[^>]*\bsrc\b/i

interface TransformOptions {
  permissions: PermissionsOption | undefined
  bindings: BindingOptions
  withMap: boolean
}

interface Transformed {
  code: string
  map: SourceMap | null
}

function transform(source: string, id: string, options: TransformOptions): Transformed | undefined {
  const { permissions, bindings, withMap } = options
  const file = id.split('?', 1)[0]!
  const output = rewriteGuards(source, file, permissions, bindings)
  if (!output) return undefined
  const map = withMap ? output.generateMap({ source: file, hires: 'boundary', includeContent: true }) : null
  return { code: output.toString(), map }
}

interface VuePluginApi {
  options: { template?: { compilerOptions?: CompilerOptions }, features?: { vapor?: boolean } }
}

function findVuePlugin(plugins: readonly { name: string, api?: unknown }[] = []): VuePluginApi | undefined {
  return plugins.find(({ name }) => name === 'vite:vue')?.api as VuePluginApi | undefined
}

/** The source rewrite for Vite. */
export function viteRewrite(permissions?: PermissionsOption): VitePlugin {
  return {
    name: NAME,
    enforce: 'pre',
    transform: {
      // Ahead of other `pre` plugins too: Nuxt rewrites a server component's <slot>, and keeps only v-if and its kin.
      order: 'pre',
      filter: { id: { include: VUE_FILE, exclude: [AS_ASSET, ONE_BLOCK] }, code: MAY_NEED_REWRITE },
      handler(source, id) {
        // Vite before 6.3 ignores hook filters.
        if (!VUE_FILE.test(id) || AS_ASSET.test(id) || ONE_BLOCK.test(id)) return
        const config = this.environment?.config
        const withMap = config?.command !== 'build' || !!config.build.sourcemap
        const isVaporForced = findVuePlugin(config?.plugins)?.options.features?.vapor
        const bindings = { isVaporForced, isBuild: config?.command === 'build' }
        return transform(source, id, { permissions, bindings, withMap })
      },
    },
  }
}

/** The source rewrite, which also hands the node transform to `@vitejs/plugin-vue`. */
export function vitePlugin(permissions: PermissionsOption | undefined, bindingsFile: string): VitePlugin {
  return {
    ...viteRewrite(permissions),
    config: () => ({ resolve: { alias: { [BINDINGS_ALIAS]: bindingsFile } } }),
    configResolved({ plugins }) {
      const api = findVuePlugin(plugins)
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
export function loaderRewrite(
  permissions: PermissionsOption | undefined, bindings: BindingOptions,
): UnpluginInstance<undefined, false> {
  return createUnplugin<undefined, false>(() => ({
    name: NAME,
    enforce: 'pre',
    transform: {
      filter: { id: { include: VUE_FILE, exclude: AS_ASSET }, code: MAY_NEED_REWRITE },
      handler: (source, id) => transform(source, id, { permissions, bindings, withMap: true }),
    },
    webpack: runFirst,
    rspack: runFirst,
  }))
}
