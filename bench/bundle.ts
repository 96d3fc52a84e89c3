import { mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import type { Plugin } from 'esbuild'
import { createJiti } from 'jiti'
import { compileScript, parse } from 'vue/compiler-sfc'
import { root, sourceEntries } from '../test/support/aliases.ts'

export const outDir = join(root, '.tmp/bench')
mkdirSync(outDir, { recursive: true })

/** Node cannot run the source as it is, since its imports have no extensions. */
export const importSource = <T>(file: string): Promise<T> => createJiti(import.meta.url).import(join(root, file))

const { rewriteGuards } = await importSource<typeof import('../src/transform/rewrite.ts')>('src/transform/rewrite.ts')

const vueForServer: Plugin = {
  name: 'vue',
  setup: ({ onLoad }) => onLoad({ filter: /\.vue$/ }, ({ path }) => {
    const source = readFileSync(path, 'utf8')
    const { descriptor } = parse(rewriteGuards(source, path, undefined, { isBuild: true })?.toString() ?? source)
    return { loader: 'ts', contents: compileScript(descriptor, { id: path, isProd: true, inlineTemplate: true, templateOptions: { ssr: true, ssrCssVars: [] } }).content }
  }),
}

/** Builds a production server bundle of some code in `bench`, and returns its path. */
export async function bundle(name: string, contents: string, alias: Record<string, string> = {}): Promise<string> {
  const outfile = join(outDir, `${name}.mjs`)
  await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['vue', 'ioredis', 'pg'],
    alias: { ...sourceEntries, '#nuxt-can-bindings': join(root, 'src/runtime/vue/bindings.ts'), ...alias },
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [vueForServer],
  })
  return outfile
}
