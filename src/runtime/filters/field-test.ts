import { OPERATORS, compile } from '../core/internal'
import type { CompareOptions, Comparison, Operator, Truth } from '../core/internal'

/** A comparison with data for its operand. */
export interface Test extends CompareOptions {
  readonly op: Operator
  /** With `as`, it is already converted: see `conversions.ts`. */
  readonly value: unknown
}

/** A comparison whose operand is a field too. */
export interface PairTest extends CompareOptions, Pick<Comparison, 'nullIsUnknown'> {
  readonly op: Operator
}

/**
 * What the engine says of a field with this value. Filters ask it wherever one value can stand for many rows.
 * With `as`, `field` must be converted too.
 */
export const answerFor = (test: Test, field: unknown): Truth => OPERATORS[test.op](field, test.value, test)

/** The same for two fields, which are not converted. One that lies below a relation that is null is `undefined`. */
export function answerForPair(test: PairTest, field: unknown, operand: unknown): Truth {
  const node: Comparison = { ...test, field: { path: ['field', 'value'] }, operand: { path: ['operand', 'value'] } }
  const holding = (value: unknown): object | null => value === undefined ? null : { value }
  return compile(node, 'a filter')({ field: holding(field), operand: holding(operand) }, {})
}

export const isNullTest = ({ op }: Test): boolean => op === 'exists' || op === 'isNull'

export type Ordering = 'gt' | 'gte' | 'lt' | 'lte'
export type Search = 'contains' | 'startsWith' | 'endsWith'

export const isEquality = ({ op }: Test): boolean => op === 'eq' || op === 'in' || op === 'overlaps'
export const isOrdering = (op: Operator): op is Ordering => op === 'gt' || op === 'gte' || op === 'lt' || op === 'lte'
export const isSearch = (op: Operator): op is Search => op === 'contains' || op === 'startsWith' || op === 'endsWith'
