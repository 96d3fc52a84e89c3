import { cellOf } from './cells'
import type { Seat } from './seat'
import { ALWAYS, FALSE, NEVER, TRUE, join, labelled, not } from '../conditions/tree'
import type { ConditionNode } from '../conditions/tree'
import type { Plan } from '../types'

export function planOf(seat: Seat, action: string, resource: string): Plan {
  const { entries } = cellOf(seat.view, action, resource)
  const any = (allows: boolean): ConditionNode => join('or', entries
    .filter(entry => entry.allows === allows)
    .map(({ rule, condition }) => labelled(rule.id, seat.residue(condition, rule, allows ? FALSE : TRUE))))
  const condition = join('and', [any(true), not(any(false))])
  return condition === ALWAYS ? { kind: 'always' } : condition === NEVER ? { kind: 'never' } : { kind: 'where', condition }
}
