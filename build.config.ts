import { defineBuildConfig } from 'unbuild'

export default defineBuildConfig({
  // The module builder brings `src/module` and `src/runtime` itself.
  entries: ['src/vite'],
  externals: ['vite', 'nitropack', 'nitropack/types', '@babel/types'],
  // Both entries spell out their types, so nothing needs inferring. Loading Nuxt's types for each is the slowest part of the build.
  rollup: { dts: { compilerOptions: { noCheck: true, noResolve: true } } },
})
