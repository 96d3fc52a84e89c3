import { defineBuildConfig } from 'unbuild'

// The module builder brings `src/module` and `src/runtime` itself.
export default defineBuildConfig({ entries: ['src/vite'], externals: ['vite', 'nitropack', 'nitropack/types', '@babel/types'] })
