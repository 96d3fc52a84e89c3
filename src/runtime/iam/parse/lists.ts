import type { ConditionNode } from '../../core'
import { join, lowerComparison, mayBeNumericId, not } from '../../core/internal'
import type { Term } from '../../core/internal'
import type { Place } from './place'
import { isId } from './terms'
import type { Comparing, Usage } from './terms'

export type ListOperator = 'overlaps' | 'subsetOf' | 'hasEvery'

const isNull = (term: Term): boolean => term.value === null
/** A reference to the record or the request, which has a value only once a question is asked. */
const isPerCheck = ({ path, from }: Term): boolean => !!path && (!from || from === 'request')

/** Literals and references that are known with the subject, which plans and snapshots see as plain data. */
function lowerKnownItems(op: ListOperator, { field, options }: Comparing, items: Term[], usage: Usage): ConditionNode {
  if (!items.some(item => item.path)) return lowerComparison(op, field, items, options)
  const list: Term = { from: 'environment', path: ['$lists', String(usage.lists.length)] }
  usage.lists.push(items)
  return lowerComparison(op, field, list, items.some(isId) ? { ...options, ids: true } : options)
}

/** Ids are compared apart from other references, since only they equal the number that they spell. */
function groupsOf(op: ListOperator, items: Term[]): Term[][] {
  const others = items.filter(item => !isId(item))
  const mayBeWhole = ({ path, value }: Term): boolean => !!path || mayBeNumericId(value)
  const mixesIds = items.some(isId) && others.some(mayBeWhole)
  return op === 'overlaps' && mixesIds ? [items.filter(isId), others] : [items]
}

/** One case for a field that is a list, and one for any other. */
function lowerPerCheckItems({ field, options }: Comparing, items: Term[]): ConditionNode[] {
  // Paths do not enter text, so only a list has a length.
  const isList = lowerComparison('exists', { ...field, path: [...field.path, 'length'] }, { value: true })
  return [
    join('and', [isList, lowerComparison('hasSome', field, items, options)]),
    join('and', [not(isList), lowerComparison('in', field, items, options)]),
  ]
}

/** Lowers a comparison with a list that is written out. */
export function lowerList(
  op: ListOperator,
  comparing: Comparing,
  items: Term[],
  place: Place,
  usage: Usage,
): ConditionNode | undefined {
  const { field, options } = comparing
  if (op === 'hasEvery') return lowerComparison(op, field, items, options)
  const known = items.filter(item => !isNull(item) && !isPerCheck(item))
  if (op === 'subsetOf' && known.length < items.length) {
    return place.error(
      'INVALID_VALUE',
      'The list of subset_of takes literals and references to the subject, the environment or the scope. '
      + 'Remove null and other references.',
    )
  }
  const parts = groupsOf(op, known).map(group => lowerKnownItems(op, comparing, group, usage))
  if (items.some(isNull)) parts.push(lowerComparison('eq', field, { value: null }))
  const perCheck = items.filter(isPerCheck)
  if (perCheck.length) parts.push(...lowerPerCheckItems(comparing, perCheck))
  return join('or', parts)
}
