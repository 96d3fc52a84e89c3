import { dirname, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

const src = fileURLToPath(new URL('src', import.meta.url))

/** What each folder of `src` may import at run time, beside itself: other parts of `src`, and packages. */
const ALLOWED = {
  'transform': ['runtime/core', '@vue/compiler-core', 'vue/compiler-sfc', '@babel/parser', 'magic-string', 'unplugin', 'node:'],
  'runtime/core': [],
  'runtime/vue': ['runtime/core', 'vue'],
  'runtime/shared': ['runtime/core'],
  'runtime/app': ['runtime/core', 'runtime/shared', 'runtime/vue', 'vue', '#app', '#imports', '#build'],
  'runtime/server': ['runtime/core', 'runtime/shared', 'runtime/frameworks/admin', 'runtime/iam/engine', 'h3', 'nitropack', '#imports', '#nuxt-can'],
  'runtime/filters': ['runtime/core', 'drizzle-orm'],
  'runtime/iam': ['runtime/core', '@eslint-community/regexpp'],
  'runtime/adapters': ['runtime/core', 'runtime/iam', 'drizzle-orm'],
  'runtime/frameworks': ['runtime/core', 'runtime/iam', 'runtime/shared/paths'],
  'runtime/compat': ['runtime/core', 'runtime/filters', 'runtime/vue', 'vue'],
  'runtime/testing': ['runtime/core', 'runtime/iam'],
  'runtime/devtools': ['runtime/core', 'runtime/iam', 'runtime/server', 'runtime/testing', '#nuxt-can'],
}

const within = (name, prefix) => name === prefix || name.startsWith(prefix.endsWith(':') ? prefix : `${prefix}/`)
const inSource = file => relative(src, file).split(sep).join('/')

const imports = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const layer = Object.keys(ALLOWED).find(folder => within(inSource(context.filename), folder))
    function check(node) {
      const specifier = node.source?.value
      if (!layer || typeof specifier !== 'string') return
      const local = specifier.startsWith('.')
      // Types of a package leave nothing behind, except in the core, whose declarations must stand alone too.
      if (!local && layer !== 'runtime/core' && (node.importKind ?? node.exportKind) === 'type') return
      const target = local ? inSource(resolve(dirname(context.filename), specifier)).replace(/\.[jt]s$/, '') : specifier
      if ([layer, ...ALLOWED[layer]].some(prefix => within(target, prefix))) return
      context.report({ node, message: `src/${layer} may not import ${target}. It may import: ${ALLOWED[layer].join(', ') || 'nothing'}.` })
    }
    return { ImportDeclaration: check, ImportExpression: check, ExportNamedDeclaration: check, ExportAllDeclaration: check }
  },
}

export const layers = { files: ['src/**'], plugins: { layers: { rules: { imports } } }, rules: { 'layers/imports': 'error' } }
