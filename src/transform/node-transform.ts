import { createSimpleExpression, ElementTypes, NodeTypes } from '@vue/compiler-core'
import type { DirectiveNode, NodeTransform, SimpleExpressionNode } from '@vue/compiler-core'
import { MENTIONS_GUARD } from './element'
import { Refusal } from './errors'
import { locateRefusal } from './locate'
import { printLoop } from './loop'
import type { PermissionsOption } from './permissions'
import { planGuards } from './plan'
import type { Edit } from './plan'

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

/**
 * Applies the guards that the source rewrite could not read.
 * It acts on the root, which Vue visits before any `v-if`.
 */
export function createNodeTransform(permissions?: PermissionsOption): NodeTransform {
  return (root, context) => {
    if (root.type !== NodeTypes.ROOT || (root.source && !MENTIONS_GUARD.test(root.source))) return
    try {
      planGuards(root.children, permissions).forEach(apply)
    }
    catch (error) {
      throw error instanceof Refusal ? locateRefusal(error, root, context.filename) : error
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
