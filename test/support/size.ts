import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { root, sourceEntries } from './aliases.ts'

export const VUE_LAYER = 'export { createAccessPlugin, useAccess, Can, Cannot } from \'nuxt-can/vue\''

/** What some imports add to a production browser bundle, Vue aside. */
export async function browserBundle(contents: string): Promise<{ code: string, gzipped: number }> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    external: ['vue'],
    alias: sourceEntries,
    define: { 'process.env.NODE_ENV': '"production"' },
  })
  const code = outputFiles[0]!.text
  return { code, gzipped: gzipSync(code).length }
}
