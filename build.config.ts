import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { defineBuildConfig } from 'unbuild'

const RELATIVE_IMPORT = /(?<=(?:from |import\()["'])\.[^"']*/g

function withExtension(path: string, importer: string): string {
  const found = [path, `${path}/index`].find(stem => existsSync(join(dirname(importer), `${stem}.d.ts`)))
  return found ? `${found}.js` : path
}

/**
 * The builder leaves some imports of declarations bare, such as `export type * from`.
 * `moduleResolution: nodenext` cannot follow those.
 */
function addExtensions(dir: string): void {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter(name => name.endsWith('.d.ts'))
  for (const name of names) {
    const file = join(dir, name)
    writeFileSync(file, readFileSync(file, 'utf8').replace(RELATIVE_IMPORT, path => withExtension(path, file)))
  }
}

export default defineBuildConfig({
  // The module builder brings `src/module` and `src/runtime` itself.
  entries: ['src/vite', { input: 'src/prisma-generator/index', name: 'prisma-generator', declaration: false }],
  externals: ['vite', 'nitropack', 'nitropack/types', '@babel/types'],
  // Both entries spell out their types, so nothing needs inferring.
  // Loading Nuxt's types for each is the slowest part of the build.
  rollup: { dts: { compilerOptions: { noCheck: true, noResolve: true } } },
  hooks: {
    'mkdist:done': ({ options }) => {
      if (!options.stub) addExtensions(join(options.outDir, 'runtime'))
    },
  },
})
