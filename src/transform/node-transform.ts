import { createSimpleExpression, ElementTypes, NodeTypes } from '@vue/compiler-core'
import type { BindingMetadata, DirectiveNode, NodeTransform, SimpleExpressionNode } from '@vue/compiler-core'
import { BINDINGS_IMPORT } from './bindings'
import { MENTIONS_GUARD } from './element'
import { Refusal } from './errors'
import { locateRefusal } from './locate'
import { printLoop } from './loop'
import type { PermissionsOption } from './permissions'
import { planGuards } from './plan'
import type { Edit } from './plan'
import { GUARD_FUNCTION, NAME_IS_TAKEN } from './script'

interface Compilation {
  filename: string
  bindingMetadata?: BindingMetadata
}

/** Vapor's compiler has a context of its own. */
type Context = Compilation | { ir: object, options: Compilation }

const TOO_LATE_FOR_VAPOR = 'In a Vapor component, a guard in Pug or in <template src> cannot be compiled, '
  + 'and its element would show to everybody. Use v-if="can.resource.action" or <Can>, '
  + 'or write the template as HTML in the .vue file.'

function apply(edit: Edit): void {
  const { element, directive } = edit
  const position = element.props.indexOf(directive)
  if (edit.becomes === 'nothing') {
    element.props.splice(position, 1)
    return
  }
  const isStatic = false
  const expression = (code: string): SimpleExpressionNode => createSimpleExpression(code, isStatic, directive.loc)
  const replacement: DirectiveNode = { ...directive, name: edit.becomes, rawName: `v-${edit.becomes}` }
  if (edit.becomes === 'for') {
    const [value, key, index] = edit.loop.aliases.map(alias => alias ? expression(alias) : undefined)
    replacement.exp = expression(printLoop(edit.loop))
    replacement.forParseResult = { source: expression(edit.loop.source), value, key, index, finalized: false }
  }
  else replacement.exp = expression(edit.condition)
  element.props[position] = replacement
  // The parser took a <template> with only a guard for the HTML element.
  if (element.tag === 'template') element.tagType = ElementTypes.TEMPLATE
}

/** Vue has the last word on a script's names: it follows imported types, and joins a template to its script. */
function checkBindings({ filename, bindingMetadata = {} }: Compilation): void {
  if (!(GUARD_FUNCTION in bindingMetadata) || BINDINGS_IMPORT in bindingMetadata) return
  throw new SyntaxError(`[nuxt-can] ${filename}\nThis component declares ${GUARD_FUNCTION}. ${NAME_IS_TAKEN}`)
}

/**
 * Applies the guards that the source rewrite could not read.
 * It acts on the root, which Vue visits before any `v-if`. Vapor has compiled the whole template by then.
 */
export function createNodeTransform(permissions?: PermissionsOption): NodeTransform {
  return (root, given) => {
    if (root.type !== NodeTypes.ROOT) return
    const context = given as Context
    const compilation = 'ir' in context ? context.options : context
    try {
      const mayHaveGuard = !root.source || MENTIONS_GUARD.test(root.source)
      const edits = mayHaveGuard ? planGuards(root.children, permissions) : []
      if (edits.length || root.source.includes(`${GUARD_FUNCTION}([`)) checkBindings(compilation)
      if (edits[0] && 'ir' in context) throw new Refusal(edits[0].directive, TOO_LATE_FOR_VAPOR)
      edits.forEach(apply)
    }
    catch (error) {
      throw error instanceof Refusal ? locateRefusal(error, root, compilation.filename) : error
    }
  }
}

/** A copy of Vue's compiler options with the node transform added. */
export function withNodeTransform<T extends { nodeTransforms?: unknown[] }>(
  options: T | undefined,
  permissions?: PermissionsOption,
): T {
  return { ...options, nodeTransforms: [createNodeTransform(permissions), ...options?.nodeTransforms ?? []] } as T
}
