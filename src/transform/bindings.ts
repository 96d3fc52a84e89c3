// Declares `__can__` and its kin in a component's script. Vapor needs that, since it compiles a free name in a template
// as a global of the browser. Elsewhere it is for speed.
import type MagicString from 'magic-string'
import type { SFCDescriptor } from 'vue/compiler-sfc'
import { MENTIONS_GUARD } from './element'
import { GUARD_FUNCTION, namesInScript } from './script'

export interface BindingOptions {
  /** Whether Vue's plugin compiles every component that it can as Vapor. */
  isVaporForced?: boolean
  /** In development only Vapor's scripts are changed: a changed script would lose its state on a hot update. */
  isBuild?: boolean
}

/**
 * Stands for `runtime/vue/bindings`. A library's component may not be able to resolve this package,
 * and a path would make the hashes of scoped styles differ from one machine to the next.
 */
export const BINDINGS_ALIAS = '#nuxt-can-bindings'

/** A script that has this name has had its `__can__` declared by the build. */
export const BINDINGS_IMPORT = '__useCanBindings__'

const GLOBALS = [GUARD_FUNCTION, 'can', '$can', '$cannot']

function isVapor(descriptor: SFCDescriptor & { vapor?: boolean }, { isVaporForced }: BindingOptions): boolean {
  const hasOnlyOptions = !!descriptor.script && !descriptor.scriptSetup
  return !!descriptor.vapor || (!!isVaporForced && !hasOnlyOptions)
}

function globalsUsedBy({ template }: SFCDescriptor): string[] {
  if (!template) return []
  if (template.src) return GLOBALS
  const words = new Set(template.content.match(/(?:v-)?[\w$]+/g))
  if (MENTIONS_GUARD.test(template.content)) words.add(GUARD_FUNCTION)
  return GLOBALS.filter(name => words.has(name))
}

/** Those that the script neither declares nor reads as an auto-import. */
function freeGlobalsOf(descriptor: SFCDescriptor): string[] {
  const used = globalsUsedBy(descriptor)
  if (!used.length) return []
  const { declared, read } = namesInScript(descriptor)
  return used.filter(name => !declared.has(name) && (name === GUARD_FUNCTION || !read.has(name)))
}

/** It goes on the line of the `<script>` tag, so that no other line moves. */
function addToSetup(output: MagicString, { script, scriptSetup }: SFCDescriptor, code: string): void {
  const lang = script?.lang ? ` lang="${script.lang}"` : ''
  if (scriptSetup) output.appendLeft(scriptSetup.loc.start.offset, code)
  else output.append(`\n<script setup${lang}>${code}</script>\n`)
}

/** `output` holds the file with its guards rewritten. */
export function declareBindings(output: MagicString, descriptor: SFCDescriptor, options: BindingOptions): void {
  function declare(names: string[], composable: string): void {
    const imported = `import { ${composable} as ${BINDINGS_IMPORT} } from '${BINDINGS_ALIAS}'`
    // Nuxt puts imports before this in a server component, and ends them with nothing.
    addToSetup(output, descriptor, `;${imported};const { ${names.join(', ')} } = ${BINDINGS_IMPORT}();`)
  }

  if (isVapor(descriptor, options)) {
    const names = freeGlobalsOf(descriptor)
    if (names.length) declare(names, 'useTemplateGlobals')
    return
  }
  // A script that names it may mean an auto-import.
  const isFree = descriptor.scriptSetup && !descriptor.scriptSetup.content.includes(GUARD_FUNCTION)
  if (options.isBuild && isFree && output.hasChanged()) declare([GUARD_FUNCTION], 'useGuard')
}
