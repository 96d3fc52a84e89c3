import { isNumeric, isWholeText } from '../../core/internal'
import type { Truth } from '../../core/internal'
import { answerFor } from '../field-test'
import type { Test } from '../field-test'
import { operandOf } from './operands'

/** Whether a test takes a whole number for its decimal text. */
export const isEqualityOfIds = ({ ids, op }: Test): boolean => !!ids && (op === 'eq' || op === 'in' || op === 'overlaps')

const isWhole = (value: unknown): boolean => isWholeText(isNumeric(value) ? String(value) : value)

/** For an integer column: the values that pass such a test, and its answer for any other. */
export function integersOf(test: Test): { values: unknown[], elsewhere: Truth } {
  const operands = [test.value].flat()
  const others = operands.filter(operand => !isWhole(operand))
  return {
    values: operands.filter(isWhole).map(operand => operandOf(BigInt(operand as string))),
    elsewhere: answerFor({ ...test, op: 'in', value: others }, 0),
  }
}
