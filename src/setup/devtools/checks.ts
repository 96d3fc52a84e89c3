import { parse } from '@babel/parser'
import { NodeTypes } from '@vue/compiler-core'
import type { ElementNode, TemplateChildNode, extractIdentifiers } from '@vue/compiler-core'
import { parse as parseSfc } from 'vue/compiler-sfc'
import type { FoundGuard } from '../../runtime/devtools/protocol'
import type { PermissionsOption } from '../../transform'
import { positionAt } from '../../transform/errors'
import { parseGuard } from '../../transform/expression'
import { undeclaredProblem } from '../../transform/permissions'
import { isInlineHtml } from '../../transform/sfc'

type Node = Parameters<typeof extractIdentifiers>[0]

/** `vague` is a name so common that the call counts only if it names a declared permission. */
type Check = Pick<FoundGuard, 'kind' | 'resource' | 'action' | 'strict'> & { start: number, vague?: boolean }

const MENTIONS_CHECK = /\b(?:[Cc]an(?:not|Some)?|authorize|check|plan)\b/
const CALLS = /^(?:\$?can(?:not)?|canSome|(check|plan))$/

function textOf(node: Node | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral') return node.expressions.length ? undefined : node.quasis[0]?.value.cooked ?? undefined
  return node?.type === 'StringLiteral' ? node.value : undefined
}

function inCall(callee: Node, given: Node[]): Omit<Check, 'start'> | undefined {
  const last = 'property' in callee ? callee.property : callee
  const name = last.type === 'Identifier' ? last.name : ''
  const enforces = name === 'authorize'
  const [action, resource] = given.slice(enforces ? 1 : 0).map(textOf)
  const call = CALLS.exec(name)
  if (!action || !resource || !(enforces || call)) return undefined
  return { kind: enforces ? 'authorize' : 'can', resource, action, strict: enforces && given.length === 3, vague: !!call?.[1] }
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

function inScript(code: string, shift: number, jsx: boolean): Check[] {
  const checks: Check[] = []
  function visit(node: Node, inChain: boolean): void {
    const isMember = node.type === 'MemberExpression'
    const found = node.type === 'CallExpression' ? inCall(node.callee, node.arguments) : isMember && !inChain ? inMember(code.slice(node.start!, node.end!)) : undefined
    if (found) checks.push({ ...found, start: node.start! + shift })
    for (const [key, value] of Object.entries(node)) {
      for (const child of [value].flat()) if (typeof child?.type === 'string') visit(child, (isMember && key === 'object') || (inChain && key === 'callee'))
    }
  }
  if (MENTIONS_CHECK.test(code)) visit(parse(code, { sourceType: 'module', errorRecovery: true, plugins: ['typescript', 'decorators-legacy', ...jsx ? ['jsx' as const] : []] }).program as Node, false)
  return checks
}

function inExpression(code: string, shift: number): Check[] {
  // A binding is an expression, and a handler may be statements. The rest, such as `v-for`, holds no check.
  for (const [text, start] of [[`(${code})`, shift - 1], [code, shift]] as const) {
    try {
      return inScript(text, start, false)
    }
    catch {
      continue
    }
  }
  return []
}

function inGate({ tag, props, loc }: ElementNode): Check[] {
  const [action, resource] = ['action', 'resource'].map(name => props.flatMap(prop => prop.type === NodeTypes.ATTRIBUTE && prop.name === name ? prop.value?.content ?? [] : [])[0])
  return /^can(?:not)?$/i.test(tag) && action && resource ? [{ kind: '<Can>', resource, action, strict: false, start: loc.start.offset }] : []
}

function inTemplate(nodes: TemplateChildNode[]): Check[] {
  return nodes.flatMap((node) => {
    const isElement = node.type === NodeTypes.ELEMENT
    const expressions = isElement
      ? node.props.map(prop => prop.type === NodeTypes.DIRECTIVE && prop.name !== 'can' && prop.name !== 'cannot' ? prop.exp : undefined)
      : node.type === NodeTypes.INTERPOLATION ? [node.content] : []
    const own = expressions.flatMap(exp => exp?.type === NodeTypes.SIMPLE_EXPRESSION ? inExpression(exp.content, exp.loc.start.offset) : [])
    return isElement ? [...inGate(node), ...own, ...inTemplate(node.children)] : own
  })
}

function inFile(source: string, file: string): Check[] {
  if (/\.m?[jt]sx?$/.test(file)) return inScript(source, 0, !file.endsWith('ts'))
  if (!file.endsWith('.vue')) return []
  const { script, scriptSetup, template } = parseSfc(source, { filename: file, sourceMap: false, templateParseOptions: { prefixIdentifiers: false } }).descriptor
  return [
    ...[script, scriptSetup].flatMap(block => block ? inScript(block.content, block.loc.start.offset, block.lang !== 'ts') : []),
    ...template?.ast && isInlineHtml(template) ? inTemplate(template.ast.children) : [],
  ]
}

/** The checks of a file other than its directives, where their names are written out. Throws on a script that does not parse. */
export function findChecks(source: string, file: string, permissions: PermissionsOption | undefined): Omit<FoundGuard, 'file'>[] {
  return (MENTIONS_CHECK.test(source) ? inFile(source, file) : [])
    .filter(({ vague, resource, action }) => !vague || (permissions && !undeclaredProblem(resource, action, permissions)))
    .map(({ kind, resource, action, strict, start }) => ({ kind, resource, action, strict, ...positionAt(source, start) }))
}
