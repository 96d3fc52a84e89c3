import type { ConditionNode } from '../../core'
import { join, lowerComparison, not } from '../../core/internal'
import type { PathTerm, Term } from '../../core/internal'
import type { Place } from './place'
import type { Usage } from './terms'

export type ListOperator = 'overlaps' | 'subsetOf' | 'hasEvery'

const isNull = (term: Term): boolean => term.value === null
/** A reference to the record or the request, which has a value only once a question is asked. */
const isPerCheck = ({ path, from }: Term): boolean => !!path && (!from || from === 'request')

/** Literals and references that are known with the subject, which plans and snapshots see as plain data. */
function lowerKnownItems(op: ListOperator, field: PathTerm, items: Term[], usage: Usage): ConditionNode {
  if (!items.some(item => item.path)) return lowerComparison(op, field, items)
  const position = usage.lists.length
  usage.lists.push(items)
  return lowerComparison(op, field, { from: 'environment', path: ['$lists', String(position)] })
}

/** One case for a field that is a list, and one for any other. */
function lowerPerCheckItems(field: PathTerm, items: Term[]): ConditionNode[] {
  // Paths do not enter text, so only a list has a length.
  const isList = lowerComparison('exists', { ...field, path: [...field.path, 'length'] }, { value: true })
  return [
    join('and', [isList, lowerComparison('hasSome', field, items)]),
    join('and', [not(isList), lowerComparison('in', field, items)]),
  ]
}

/** Lowers a comparison with a list that is written out. */
export function lowerList(
  op: ListOperator,
  field: PathTerm,
  items: Term[],
  place: Place,
  usage: Usage,
): ConditionNode | undefined {
  if (op === 'hasEvery') return lowerComparison(op, field, items)
  const known = items.filter(item => !isNull(item) && !isPerCheck(item))
  if (op === 'subsetOf' && known.length < items.length) {
    return place.error(
      'INVALID_VALUE',
      'The list of subset_of takes literals and references to the subject, the environment or the scope. '
      + 'Remove null and other references.',
    )
  }
  const parts = [lowerKnownItems(op, field, known, usage)]
  if (items.some(isNull)) parts.push(lowerComparison('eq', field, { value: null }))
  const perCheck = items.filter(isPerCheck)
  if (perCheck.length) parts.push(...lowerPerCheckItems(field, perCheck))
  return join('or', parts)
}
