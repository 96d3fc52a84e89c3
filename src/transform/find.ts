import { NodeTypes } from '@vue/compiler-core'
import type { TemplateChildNode } from '@vue/compiler-core'
import { expressionOf, findDirective, MENTIONS_GUARD } from './element'
import { positionAt } from './errors'
import { ExpressionError, parseGuard } from './expression'
import type { Permission } from './expression'
import { findPugAttributes, pugSpan } from './pug'
import { isInlineHtml, parseTemplate } from './sfc'

/** One permission written in a guard. The position is that of the directive, counted from 1. */
export interface GuardSite {
  resource: string
  action: string
  line: number
  column: number
}

interface Written {
  start: number
  value?: string
}

function inHtml(nodes: TemplateChildNode[], shift: number): Written[] {
  return nodes.flatMap((node) => {
    if (node.type !== NodeTypes.ELEMENT) return []
    const directive = findDirective(node, 'can', 'cannot')
    const own = directive ? [{ start: directive.loc.start.offset + shift, value: expressionOf(directive) }] : []
    return [...own, ...inHtml(node.children, shift)]
  })
}

function inPug(source: string, file: string): Written[] {
  const block = pugSpan(source, file)
  return ['v-can', 'v-cannot'].flatMap(name => findPugAttributes(source, block, name)).sort((a, b) => a.start - b.start)
}

function findWritten(source: string, file: string): Written[] {
  if (/\.(?:pug|jade)$/.test(file)) return inPug(source, file)
  const open = file.endsWith('.vue') ? '' : '<template>'
  const { template } = parseTemplate(open ? `${open}${source}</template>` : source, file)
  if (!template?.ast) return []
  return isInlineHtml(template) ? inHtml(template.ast.children, -open.length) : inPug(source, file)
}

function permissionsIn(expression = ''): Permission[] {
  try {
    return parseGuard(expression).permissions
  }
  catch (error) {
    if (error instanceof ExpressionError) return []
    throw error
  }
}

/**
 * Lists the permissions in the guards of a `.vue`, `.html` or `.pug` file, in order. It reads no other file, and
 * passes over a malformed guard, which is the build's to report.
 */
export function findGuards(source: string, file: string): GuardSite[] {
  if (!MENTIONS_GUARD.test(source)) return []
  return findWritten(source, file).flatMap(({ start, value }) => permissionsIn(value)
    .map(({ resource, action }) => ({ resource, action, ...positionAt(source, start) })))
}
