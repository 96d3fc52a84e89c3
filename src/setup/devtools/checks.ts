import { NodeTypes } from '@vue/compiler-core'
import type { ElementNode, ExpressionNode, TemplateChildNode } from '@vue/compiler-core'
import { parse as parseSfc } from 'vue/compiler-sfc'
import type { FoundGuard } from '../../runtime/devtools/protocol'
import type { PermissionsOption } from '../../transform'
import { positionAt } from '../../transform/errors'
import { parseGuard } from '../../transform/expression'
import { undeclaredProblem } from '../../transform/permissions'
import { isInlineHtml } from '../../transform/sfc'
import { childrenOf, parseScript } from '../syntax'
import type { Node } from '../syntax'

/** `vague` is a name so common that the call counts only if it names a declared permission. */
type Check = Pick<FoundGuard, 'kind' | 'resource' | 'action' | 'strict'> & { start: number, vague?: boolean }

const MENTIONS_CHECK = /\b(?:[Cc]an(?:not|Some|Read|Write)?|present|authorize|check|plan)\b/
const CALLS = /^(?:\$?can(?:not)?|canSome|canWrite|check|plan)$/
const VAGUE_CALLS = /^(?:check|plan)$/

function textOf(node: Node | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value
  if (node?.type !== 'TemplateLiteral' || node.expressions.length) return undefined
  return node.quasis[0]?.value.cooked ?? undefined
}

function nameOf(callee: Node): string {
  const last = 'property' in callee ? callee.property : callee
  return last.type === 'Identifier' ? last.name : ''
}

function optionIn(options: Node | undefined, name: string): Node | undefined {
  const properties = options?.type === 'ObjectExpression' ? options.properties : []
  return properties.filter(property => property.type === 'ObjectProperty').find(({ key }) => nameOf(key) === name)?.value
}

/** `present` and `canRead` name the resource first, and their actions in the options. */
function inReading(name: string, given: Node[]): Omit<Check, 'start'>[] {
  const resource = textOf(given[0])
  if (!resource) return []
  const options = given[name === 'present' ? 2 : 3]
  const readAction = optionIn(options, 'readAction')
  const answers = optionIn(options, 'answers')
  const answered = answers?.type === 'ArrayExpression' ? answers.elements.map(item => textOf(item ?? undefined)) : []
  return [...new Set([readAction ? textOf(readAction) : 'read', ...answered])]
    .filter(action => action !== undefined)
    .map(action => ({ kind: 'can', resource, action, strict: false, vague: name === 'present' }))
}

function inCall(name: string, given: Node[]): Omit<Check, 'start'>[] {
  if (name === 'present' || name === 'canRead') return inReading(name, given)
  const enforces = name === 'authorize'
  if (!enforces && !CALLS.test(name)) return []
  // `authorize` takes the event first.
  const [action, resource] = given.slice(enforces ? 1 : 0).map(textOf)
  if (!action || !resource) return []
  if (enforces) return [{ kind: 'authorize', resource, action, strict: given.length === 3 }]
  return [{ kind: 'can', resource, action, strict: false, vague: VAGUE_CALLS.test(name) }]
}

function inMember(text: string): Omit<Check, 'start'> | undefined {
  try {
    const [permission] = /^\$?can\s*[.[]/.test(text) ? parseGuard(text).permissions : []
    return permission && { kind: 'can', resource: permission.resource, action: permission.action, strict: false }
  }
  catch {
    // Not a whole permission, such as `can[name].read`.
    return undefined
  }
}

function inScript(code: string, shift: number, { jsx }: { jsx: boolean }): Check[] {
  if (!MENTIONS_CHECK.test(code)) return []
  const checks: Check[] = []

  // `inChain` marks the inner links of `can.post(post).update`, which count only as part of the whole.
  function checksAt(node: Node, { inChain }: { inChain: boolean }): Omit<Check, 'start'>[] {
    if (node.type === 'CallExpression') return inCall(nameOf(node.callee), node.arguments)
    if (node.type !== 'MemberExpression' || inChain) return []
    const found = inMember(code.slice(node.start!, node.end!))
    return found ? [found] : []
  }

  function visit(node: Node, place: { inChain: boolean }): void {
    for (const found of checksAt(node, place)) checks.push({ ...found, start: node.start! + shift })
    for (const [key, child] of childrenOf(node)) {
      const inChain = (node.type === 'MemberExpression' && key === 'object') || (place.inChain && key === 'callee')
      visit(child, { inChain })
    }
  }

  visit(parseScript(code, { jsx }), { inChain: false })
  return checks
}

function inExpression(code: string, shift: number): Check[] {
  // A binding is an expression, and a handler may be statements. The rest, such as `v-for`, holds no check.
  for (const [text, start] of [[`(${code})`, shift - 1], [code, shift]] as const) {
    try {
      return inScript(text, start, { jsx: false })
    }
    catch {
      continue
    }
  }
  return []
}

function attributeOf({ props }: ElementNode, name: string): string | undefined {
  for (const prop of props) {
    if (prop.type === NodeTypes.ATTRIBUTE && prop.name === name && prop.value) return prop.value.content
  }
}

function inGate(element: ElementNode): Check[] {
  if (!/^can(?:not)?$/i.test(element.tag)) return []
  const action = attributeOf(element, 'action')
  const resource = attributeOf(element, 'resource')
  if (!action || !resource) return []
  return [{ kind: '<Can>', resource, action, strict: false, start: element.loc.start.offset }]
}

function inBinding(exp: ExpressionNode | undefined): Check[] {
  return exp?.type === NodeTypes.SIMPLE_EXPRESSION ? inExpression(exp.content, exp.loc.start.offset) : []
}

function inProp(prop: ElementNode['props'][number]): Check[] {
  if (prop.type !== NodeTypes.DIRECTIVE || prop.name === 'can' || prop.name === 'cannot') return []
  return inBinding(prop.exp)
}

function inTemplate(nodes: TemplateChildNode[]): Check[] {
  return nodes.flatMap((node) => {
    if (node.type === NodeTypes.INTERPOLATION) return inBinding(node.content)
    if (node.type !== NodeTypes.ELEMENT) return []
    return [...inGate(node), ...node.props.flatMap(inProp), ...inTemplate(node.children)]
  })
}

function inFile(source: string, file: string): Check[] {
  if (/\.m?[jt]sx?$/.test(file)) return inScript(source, 0, { jsx: !file.endsWith('ts') })
  if (!file.endsWith('.vue')) return []
  const options = { filename: file, sourceMap: false, templateParseOptions: { prefixIdentifiers: false } }
  const { script, scriptSetup, template } = parseSfc(source, options).descriptor
  const inScripts = [script, scriptSetup]
    .filter(block => !!block)
    .flatMap(({ content, loc, lang }) => inScript(content, loc.start.offset, { jsx: lang !== 'ts' }))
  if (!template?.ast || !isInlineHtml(template)) return inScripts
  return [...inScripts, ...inTemplate(template.ast.children)]
}

/**
 * The checks of a file other than its directives, where their names are written out.
 * Throws on a script that does not parse.
 */
export function findChecks(source: string, file: string, permissions?: PermissionsOption): Omit<FoundGuard, 'file'>[] {
  if (!MENTIONS_CHECK.test(source)) return []
  const isDeclared = ({ resource, action }: Check): boolean =>
    !!permissions && !undeclaredProblem(resource, action, permissions)
  return inFile(source, file)
    .filter(check => !check.vague || isDeclared(check))
    .map(({ kind, resource, action, strict, start }) => {
      return { kind, resource, action, strict, ...positionAt(source, start) }
    })
}
