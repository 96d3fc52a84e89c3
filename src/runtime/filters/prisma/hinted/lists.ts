import { isInstant, isNumeric, isText } from '../../../core/internal'
import { inexact } from '../../errors'
import { accepts } from '../../goal'
import type { Goal } from '../../goal'
import { answerFor } from '../../field-test'
import type { Test } from '../../field-test'
import { isAmbiguous, operandOf } from './operands'
import { CANNOT_COUNT, CASE_IN_LIST, HOLDS_LIST } from '../reasons'
import { any, both, either, split } from '../where'
import type { On, Split, Where } from '../where'

/** A test of a list column. */
export function splitList(on: On, { op, value, caseInsensitive }: Test): Split {
  if (op === 'hasNull' || op === 'subsetOf') inexact('Prisma has no such filter for a list.')
  const single = op === 'has' || op === 'includes'
  if (!single && op !== 'hasSome' && op !== 'hasEvery' && op !== 'overlaps') {
    inexact(HOLDS_LIST)
  }

  const values = single ? [value].filter(item => item !== null) : value as unknown[]
  const operands = values.map(operandOf)
  if (caseInsensitive && operands.some(operand => isText(operand) && !isInstant(operand))) {
    inexact(CASE_IN_LIST)
  }
  const found = split(on({ [op === 'hasEvery' ? op : 'hasSome']: operands }))
  // No list is both, and only a list of text takes this operand: Prisma refuses any other in place of parsing the text.
  return values.some(isAmbiguous) ? either([found, both([split(on({ has: '-' })), split(on({ isEmpty: true }))])]) : found
}

/** Prisma can tell an empty list from the others, and no more. `empty` gives the rows whose list is. */
export function compareLength(on: On, empty: () => Where, test: Test, goal: Goal): Where {
  const [none, one, more] = [0, 1, 2].map(length => accepts(goal, answerFor(test, length)))
  if (one !== more || [test.value].flat().some(operand => isNumeric(operand) && operand > 1)) {
    inexact(CANNOT_COUNT)
  }
  return none === one ? none! : any([none! && empty(), one! && on({ isEmpty: false })])
}
