import { UNKNOWN } from '../../../core/internal'
import type { Operator } from '../../../core/internal'
import { inexact } from '../../errors'
import { accepts, complement, mirror } from '../../goal'
import type { Goal } from '../../goal'
import { answerFor } from '../../field-test'
import type { Test } from '../../field-test'
import { all, any, exists } from '../sql'
import type { Rows, Where } from '../sql'

export interface List {
  /** A table with a row for each element. */
  readonly elements: Rows
  readonly compareElement: (test: Test, goal: Goal) => Where
  /** A test that an index can serve, and that every list with one of these values passes. */
  readonly mayOverlap?: (values: readonly unknown[]) => Where
}

const IGNORE_ELEMENTS: readonly Operator[] = ['exists', 'isNull', 'eq', 'in']

/** `or` over the elements: true where one is true, and false where none is anything else. */
export function someElement(elements: Rows, select: (goal: Goal) => Where, goal: Goal): Where {
  return exists(elements, select(goal.holds ? goal : complement(goal)), goal.holds)
}

/** A test of a list, among the rows that have one. */
export function compareList(list: List, test: Test, goal: Goal): Where {
  const { op, value, caseInsensitive, as, ids } = test

  const some = (each: Test): Where => someElement(list.elements, inner => list.compareElement(each, inner), goal)
  const every = (each: Test): Where =>
    someElement(list.elements, inner => list.compareElement(each, mirror(inner)), mirror(goal))

  function hasSome(values: readonly unknown[]): Where {
    const needsExactMatch = goal.holds && !goal.doubt && !caseInsensitive && !as && !ids
    const indexed = needsExactMatch && list.mayOverlap ? list.mayOverlap(values) : true
    return all([indexed, some({ ...test, op: 'in', value: values })])
  }

  switch (op) {
    case 'has':
    case 'includes': return hasSome(value === null ? [] : [value])
    case 'hasSome':
    case 'overlaps': return hasSome(value as unknown[])
    case 'hasEvery': return (goal.holds ? all : any)((value as unknown[]).map(wanted => hasSome([wanted])))
    case 'hasNull': return some({ op: 'isNull', value })
    case 'subsetOf': return every({ ...test, op: 'in' })
  }
  // One answer stands for every list only if the operator looks at no element.
  const answer = answerFor(test, [])
  if (answer !== UNKNOWN && !IGNORE_ELEMENTS.includes(op)) inexact('this operator has no SQL.')
  return accepts(goal, answer)
}
