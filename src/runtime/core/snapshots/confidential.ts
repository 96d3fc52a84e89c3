import { NEVER, join, not } from '../conditions/tree'
import type { ConditionNode } from '../conditions/tree'
import { intersect } from '../rules/names'
import type { Rule } from '../rules/rule'

type Names = Pick<Rule, 'actions' | 'resources'>

function withOnly(labels: ReadonlySet<string>, node: ConditionNode): ConditionNode {
  switch (node.op) {
    case 'and':
    case 'or': return join(node.op, node.of.map(part => withOnly(labels, part)))
    case 'not': return not(withOnly(labels, node.of))
    case 'rule': return labels.has(node.rule) ? node : NEVER
    default: return node
  }
}

/** What a subject with these allows may see of a deny. It refuses them exactly what the whole would. */
export function shownBeside(allows: readonly Names[], deny: Rule): Rule {
  if (!deny.confidential) return deny
  const limitsAnAllow = ({ actions, resources }: Names): boolean =>
    allows.some(allow => intersect(resources, allow.resources) && intersect(actions, allow.actions))
  const labels = new Set(deny.confidential.filter(limitsAnAllow).map(part => part.id))
  const condition = labels.size && limitsAnAllow(deny) ? withOnly(labels, deny.condition) : NEVER
  return { ...deny, confidential: undefined, condition }
}
