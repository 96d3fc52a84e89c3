// Which imports are allowed in `src`. The rules that read these tables are in `lint/`.
import { allowed } from './lint/allowed.mjs'
import { doors } from './lint/doors.mjs'
import { TOP, rooms } from './lint/rooms.mjs'

/** What each folder of `src` may import at run time, beside itself: other parts of `src`, and packages. */
const ALLOWED = {
  'transform': [
    'runtime/core',
    '@vue/compiler-core', 'vue/compiler-sfc', '@babel/parser', 'magic-string', 'unplugin', 'node:',
  ],
  'prisma-generator': ['runtime/filters/prisma/model/schema', 'node:'],
  'runtime/core': [],
  'runtime/display': ['runtime/core'],
  'runtime/vue': ['runtime/core', 'runtime/display', 'vue'],
  'runtime/client': ['runtime/core', 'runtime/display'],
  'runtime/shared': ['runtime/core'],
  'runtime/app': ['runtime/core', 'runtime/display', 'runtime/shared', 'runtime/vue', 'vue', '#app', '#imports', '#build'],
  'runtime/server': [
    'runtime/core', 'runtime/shared', 'runtime/frameworks/admin', 'runtime/iam',
    'h3', 'nitropack', '#imports', '#nuxt-can', 'node:async_hooks',
  ],
  'runtime/filters': ['runtime/core', 'drizzle-orm'],
  'runtime/iam': ['runtime/core', '@eslint-community/regexpp'],
  'runtime/adapters': ['runtime/core', 'runtime/iam', 'drizzle-orm'],
  'runtime/frameworks': ['runtime/core', 'runtime/iam', 'runtime/shared/paths'],
  'runtime/compat': ['runtime/core', 'runtime/display', 'runtime/filters', 'runtime/iam', 'runtime/vue', 'vue'],
  'runtime/testing': ['runtime/core', 'runtime/iam'],
  'runtime/devtools': ['runtime/core', 'runtime/iam', 'runtime/server', 'runtime/testing', '#nuxt-can', 'node:'],
}

/** The only files of a folder that the rest of `src` may import, for values and for types. */
const DOORS = {
  'runtime/core': ['index', 'internal'],
  'runtime/iam': ['index', 'internal'],
  'setup/routes': ['index'],
  'setup/handlers': ['index'],
  'setup/devtools': ['index'],
}

/** The rooms of a folder, lowest first. No import runs upwards. */
const ROOMS = {
  'runtime/core': ['base', 'conditions', 'types', 'rules', 'decisions', 'snapshots', TOP],
  'runtime/iam': ['types', 'base', 'parse', 'builders', 'storage', 'catalog', 'loading', 'delegation', 'admin', 'decisions', TOP],
  'setup': [TOP, 'routes', 'handlers', 'devtools'],
}

export const layers = {
  files: ['src/**'],
  plugins: { layers: { rules: { imports: allowed, doors, rooms } } },
  // Nuxt's config brings eslint-plugin-import-x as `import`. Unless told of TypeScript, it follows no import.
  settings: {
    'import-x/extensions': ['.ts'],
    'import-x/resolver': { node: { extensions: ['.ts'], extensionAlias: { '.js': ['.ts'] } } },
  },
  rules: {
    'layers/imports': ['error', ALLOWED],
    'layers/doors': ['error', DOORS],
    'layers/rooms': ['error', ROOMS],
    'import/no-cycle': ['error', { includeTypes: true, ignoreExternal: true }],
  },
}
