import { findProp, NodeTypes } from '@vue/compiler-core'
import type { DirectiveNode, ElementNode, ExpressionNode } from '@vue/compiler-core'
import { findDirective } from './element'
import { Refusal } from './errors'

export interface Loop {
  /** The item, then its key and index if the loop names them. */
  aliases: string[]
  source: string
}

// What v-for would pass for each item of a range, an iterable or an object, so that keys and indexes survive the filter.
const ENTRIES = '(s => typeof s === \'number\' ? Array.from({ length: s }, (_, i) => [i + 1, i])'
  + ' : s?.[Symbol.iterator] ? Array.from(s, (v, i) => [v, i])'
  + ' : Object.keys(s ?? {}).map((k, i) => [s[k], k, i]))'

function text(node?: ExpressionNode): string {
  return node?.type === NodeTypes.SIMPLE_EXPRESSION ? node.content : ''
}

function readLoop(directive: DirectiveNode): Loop {
  const parts = directive.forParseResult
  if (!parts) throw new Refusal(directive, 'This v-for cannot be read. Write v-for="item in items".')
  const aliases = [parts.value, parts.key, parts.index].map(text)
  while (aliases.at(-1) === '') aliases.pop()
  return { aliases, source: text(parts.source) }
}

function hasBoundKey(element: ElementNode): boolean {
  const dynamicOnly = true
  const allowEmpty = true
  return !!findProp(element, 'key', dynamicOnly, allowEmpty)
}

/** The same loop, over nothing unless the condition holds. */
export function gateLoop(directive: DirectiveNode, condition: string): Loop {
  const { aliases, source } = readLoop(directive)
  return { aliases, source: `${condition} ? (${source}) : []` }
}

/**
 * The same loop over the items that pass. A `v-if` for each item would need a wrapper, which fails to hydrate in
 * `<TransitionGroup>` (also when another component renders it) and makes all items share one `v-memo`.
 */
export function filterLoop(element: ElementNode, directive: DirectiveNode, condition: string): Loop {
  const { aliases, source } = readLoop(directive)
  const memo = findDirective(element, 'memo')
  if (memo && !hasBoundKey(element)) {
    throw new Refusal(memo, 'Without a key, v-memo could show a refused item in place of the next one. '
      + 'Add a :key that names the item.')
  }
  const entry = `[${aliases.join(', ')}]`
  return { aliases: [entry], source: `${ENTRIES}((${source})).filter((${entry}) => ${condition})` }
}

export function printLoop({ aliases, source }: Loop): string {
  return `(${aliases.join(', ')}) in ${source}`
}
