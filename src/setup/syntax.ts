import { parse } from '@babel/parser'
import type { ParserPlugin } from '@babel/parser'
import type { extractIdentifiers } from '@vue/compiler-core'

export type Node = Parameters<typeof extractIdentifiers>[0]

export type Program = Extract<Node, { type: 'Program' }>

/** Reads JavaScript or TypeScript. Throws on code that does not parse. */
export function parseScript(code: string, { jsx }: { jsx: boolean }): Program {
  const plugins: ParserPlugin[] = ['typescript', 'decorators-legacy']
  if (jsx) plugins.push('jsx')
  return parse(code, { sourceType: 'module', errorRecovery: true, plugins }).program as Program
}

/** The nodes directly below this one, each with the key that holds it. */
export function childrenOf(node: Node): [key: string, child: Node][] {
  return Object.entries(node).flatMap(([key, value]) => {
    const children: Node[] = [value].flat().filter(child => typeof child?.type === 'string')
    return children.map((child): [string, Node] => [key, child])
  })
}

/** The expression inside any `as` and `satisfies`. */
export function withoutTypes(node: Node): Node {
  const isTyped = node.type === 'TSAsExpression' || node.type === 'TSSatisfiesExpression'
  return isTyped ? withoutTypes(node.expression) : node
}
