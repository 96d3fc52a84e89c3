import type { Node } from '@babel/types'
import { walkIdentifiers } from '@vue/compiler-core'
import { compileScript } from 'vue/compiler-sfc'
import type { SFCDescriptor } from 'vue/compiler-sfc'
import { errorAt } from './errors'

export const GUARD_FUNCTION = '__can__'

export const NAME_IS_TAKEN = `${GUARD_FUNCTION} is what guards compile to, so they would call this one in its place. `
  + 'Rename it. To answer guards with a function of your own, set nuxtCan.canFunctionImport.'

export interface ScriptNames {
  /** What the template can see: variables, imports, props, and the Options API's data and methods. */
  declared: Set<string>
  /** What the script reads, which without a declaration is a global or an auto-import. */
  read: Set<string>
}

export function namesInScript(descriptor: SFCDescriptor): ScriptNames {
  const names: ScriptNames = { declared: new Set(), read: new Set() }
  if (!descriptor.script && !descriptor.scriptSetup) return names
  try {
    const { bindings = {}, scriptSetupAst = [] } = compileScript(descriptor, { id: 'names', sourceMap: false })
    names.declared = new Set(Object.keys(bindings))
    for (const statement of scriptSetupAst) walkIdentifiers(statement as Node, ({ name }) => names.read.add(name))
  }
  catch {
    // Vue reports the script itself, or compiles it with options that the node transform then sees the result of.
  }
  return names
}

/** Throws if the script gives the template a `__can__` of its own. */
export function checkScript(descriptor: SFCDescriptor): void {
  const { source, filename, script, scriptSetup } = descriptor
  const block = [scriptSetup, script].find(each => each?.content.includes(GUARD_FUNCTION))
  if (!block || !namesInScript(descriptor).declared.has(GUARD_FUNCTION)) return
  const start = block.loc.start.offset + block.content.search(/(?<![\w$])__can__(?![\w$])/)
  throw errorAt(filename, source, { start, end: start + GUARD_FUNCTION.length }, NAME_IS_TAKEN)
}
