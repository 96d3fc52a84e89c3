import { findProp, NodeTypes } from '@vue/compiler-core'
import type { DirectiveNode, ElementNode, ExpressionNode } from '@vue/compiler-core'
import { findDirective } from './element'
import { Refusal } from './errors'

export interface Loop {
  alias: string
  source: string
}

// What v-for would pass for each item of a range, an iterable or an object, so that keys and indexes survive the filter.
const ENTRIES = '(s => typeof s === \'number\' ? Array.from({ length: s }, (_, i) => [i + 1, i])'
  + ' : s?.[Symbol.iterator] ? Array.from(s, (v, i) => [v, i])'
  + ' : Object.keys(s ?? {}).map((k, i) => [s[k], k, i]))'

function text(node?: ExpressionNode): string {
  return node?.type === NodeTypes.SIMPLE_EXPRESSION ? node.content : ''
}

/**
 * The same loop over the items that pass. A `v-if` for each item would need a wrapper, which fails to hydrate in
 * `<TransitionGroup>` (also when another component renders it) and makes all items share one `v-memo`.
 */
export function filterLoop(element: ElementNode, loop: DirectiveNode, condition: string): Loop {
  const parts = loop.forParseResult
  if (!parts) throw new Refusal(loop, 'This v-for cannot be read. Write v-for="item in items".')
  const memo = findDirective(element, 'memo')
  if (memo && !findProp(element, 'key', true, true)) {
    throw new Refusal(memo, 'Without a key, v-memo could show a refused item in place of the next one. Add a :key that names the item.')
  }
  const alias = `[${[parts.value, parts.key, parts.index].map(text).join(', ').replace(/(?:, )+$/, '')}]`
  return { alias, source: `${ENTRIES}((${text(parts.source)})).filter((${alias}) => ${condition})` }
}
