import { isNumeric, isWholeText } from '../../../core/internal'
import type { Truth } from '../../../core/internal'
import { answerFor } from '../../field-test'
import type { Test } from '../../field-test'
import { operandOf } from './operands'

/** For a column of integers with this many bits: the values that pass a test of equality, and its answer for any other. */
export function integersOf(test: Test, bits: number): { values: unknown[], elsewhere: Truth } {
  const isWhole = (operand: unknown): boolean =>
    isNumeric(operand) ? isWholeText(String(operand)) : !!test.ids && isWholeText(operand)
  const operands = [test.value].flat()
  const wholes = operands.filter(isWhole).map(operand => BigInt(operand as string))
  return {
    values: wholes.filter(whole => BigInt.asIntN(bits, whole) === whole).map(operandOf),
    elsewhere: answerFor({ ...test, op: 'in', value: operands.filter(operand => !isWhole(operand)) }, 0),
  }
}
