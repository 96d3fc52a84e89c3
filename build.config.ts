import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { defineBuildConfig } from 'unbuild'

/** The builder leaves some imports of declarations bare, such as `export type * from`. `moduleResolution: nodenext` cannot follow those. */
function addExtensions(dir: string): void {
  for (const name of readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter(name => name.endsWith('.d.ts'))) {
    const file = join(dir, name)
    writeFileSync(file, readFileSync(file, 'utf8').replace(/(?<=(?:from |import\()["'])\.[^"']*/g, (path) => {
      const found = [path, `${path}/index`].find(stem => existsSync(join(dirname(file), `${stem}.d.ts`)))
      return found ? `${found}.js` : path
    }))
  }
}

export default defineBuildConfig({
  // The module builder brings `src/module` and `src/runtime` itself.
  entries: ['src/vite'],
  externals: ['vite', 'nitropack', 'nitropack/types', '@babel/types'],
  // Both entries spell out their types, so nothing needs inferring. Loading Nuxt's types for each is the slowest part of the build.
  rollup: { dts: { compilerOptions: { noCheck: true, noResolve: true } } },
  hooks: { 'mkdist:done': ({ options }) => void (options.stub || addExtensions(join(options.outDir, 'runtime'))) },
})
