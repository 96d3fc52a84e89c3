import { residue } from './decide'
import type { Binding } from './decide'
import { cellOf } from './rule-index'
import type { Entry } from './rule-index'
import { ALWAYS, FALSE, NEVER, TRUE, join, labelled, not } from './tree'
import type { ConditionNode, Truth } from './tree'
import type { Plan } from './types'

export function planOf(binding: Binding, action: string, resource: string): Plan {
  const { allows, denies } = cellOf(binding.view, action, resource)
  const any = (entries: Entry[], lean: Truth): ConditionNode =>
    join('or', entries.map(({ rule, condition }) => labelled(rule.id, residue(condition, rule, binding, lean))))
  const condition = join('and', [any(allows, FALSE), not(any(denies, TRUE))])
  return condition === ALWAYS ? { kind: 'always' } : condition === NEVER ? { kind: 'never' } : { kind: 'where', condition }
}
