import type { ConditionNode } from '../../core'
import { join, lowerComparison, not } from '../../core/internal'
import type { PathTerm, Term } from '../../core/internal'
import type { Place } from './place'
import type { Needs } from './terms'

type ListOperator = 'overlaps' | 'subsetOf' | 'hasEvery'

const isNull = (term: Term): boolean => term.value === null
const isLate = ({ path, from }: Term): boolean => !!path && (!from || from === 'request')

/** A list of literals and of references that are known with the subject, which plans and snapshots see as plain data. */
function lowerEarly(op: ListOperator, field: PathTerm, items: Term[], needs: Needs): ConditionNode {
  if (!items.some(item => item.path)) return lowerComparison(op, field, items)
  return lowerComparison(op, field, { from: 'environment', path: ['$lists', String(needs.lists.push(items) - 1)] })
}

/** Lowers a comparison with a list that is written out. */
export function lowerList(op: ListOperator, field: PathTerm, items: Term[], place: Place, needs: Needs): ConditionNode | undefined {
  if (op === 'hasEvery') return lowerComparison(op, field, items)
  const early = items.filter(item => !isNull(item) && !isLate(item))
  if (op === 'subsetOf' && early.length < items.length) {
    return place.error('INVALID_VALUE', 'The list of subset_of takes literals and references to the subject, the environment or the scope. Remove null and other references.')
  }
  const parts = [lowerEarly(op, field, early, needs)]
  if (items.some(isNull)) parts.push(lowerComparison('eq', field, { value: null }))
  const late = items.filter(isLate)
  if (late.length) {
    // Paths do not enter text, so only a list has a length.
    const isList = lowerComparison('exists', { ...field, path: [...field.path, 'length'] }, { value: true })
    parts.push(join('and', [isList, lowerComparison('hasSome', field, late)]), join('and', [not(isList), lowerComparison('in', field, late)]))
  }
  return join('or', parts)
}
