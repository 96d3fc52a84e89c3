import { OPERATORS } from '../core/internal'
import type { CompareOptions, Operator, Truth } from '../core/internal'

/** A comparison with data for its operand. */
export interface Test extends CompareOptions {
  readonly op: Operator
  readonly value: unknown
}

/** What the engine says of a field with this value. Filters ask it wherever one value can stand for many rows. */
export const answerFor = (test: Test, field: unknown): Truth => OPERATORS[test.op](field, test.value, test)

export const isNullTest = ({ op }: Test): boolean => op === 'exists' || op === 'isNull'
