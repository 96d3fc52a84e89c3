// Finds the calls of `defineRouteRules` in a file's source.
import { parse as parseSfc } from 'vue/compiler-sfc'
import { childrenOf, parseScript, withoutTypes } from '../syntax'
import type { Node } from '../syntax'

/** Whether a call's rules have `can`. It is `unknown` where they come from a variable or a spread. */
export type HasCan = 'yes' | 'no' | 'unknown'

interface Script {
  content: string
  lang?: string
}

function scriptsOf(source: string, file: string): Script[] {
  if (/\.m?[jt]sx?$/.test(file)) return [{ content: source, lang: file.split('.').at(-1) }]
  if (!file.endsWith('.vue')) return []
  const { script, scriptSetup } = parseSfc(source, { filename: file, sourceMap: false }).descriptor
  return [script, scriptSetup].filter(block => !!block)
}

const nodesIn = (node: Node): Node[] => [node, ...childrenOf(node).flatMap(([, child]) => nodesIn(child))]

/** Undefined for a spread or a computed key. */
function keyOf(property: Node): string | undefined {
  if (!('key' in property)) return undefined
  if (property.key.type === 'StringLiteral') return property.key.value
  const isComputed = 'computed' in property && property.computed
  return property.key.type === 'Identifier' && !isComputed ? property.key.name : undefined
}

function hasCan(written: Node | undefined): HasCan {
  if (!written) return 'no'
  const rules = withoutTypes(written)
  if (rules.type !== 'ObjectExpression') return 'unknown'
  const keys = rules.properties.map(keyOf)
  if (keys.includes('can')) return 'yes'
  return keys.includes(undefined) ? 'unknown' : 'no'
}

function callsIn({ content, lang = 'js' }: Script): HasCan[] {
  const nodes = nodesIn(parseScript(content, { jsx: !lang.endsWith('ts') }))
  const renamed = nodes.flatMap((node) => {
    const isMacro = node.type === 'ImportSpecifier' && 'name' in node.imported && node.imported.name === 'defineRouteRules'
    return isMacro ? [node.local.name] : []
  })
  const names = ['defineRouteRules', ...renamed]
  return nodes.flatMap((node) => {
    const isCall = node.type === 'CallExpression' && node.callee.type === 'Identifier' && names.includes(node.callee.name)
    return isCall ? [hasCan(node.arguments[0])] : []
  })
}

export function routeRuleCalls(source: string, file: string): HasCan[] {
  return source.includes('defineRouteRules') ? scriptsOf(source, file).flatMap(callsIn) : []
}
