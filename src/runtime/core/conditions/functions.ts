import type { LeafTest } from './compile'
import { abandon } from '../base/errors'
import { FALSE, TRUE } from './tree'
import type { FunctionNode } from './tree'

export type ConditionFunction = (record: object, subject: object | null, environment: object | undefined) => unknown

/** A user's function as a condition. Anything but a boolean throws, which makes it unknown and is reported. */
export function functionNode(condition: ConditionFunction): FunctionNode {
  const test: LeafTest = (record, _, __, context) => {
    const result = condition(record as object, context.subject ?? null, context.environment)
    if (typeof result === 'boolean') return result ? TRUE : FALSE
    abandon(result)
    throw new TypeError('A function condition must return true or false, and cannot be async.')
  }
  return { op: 'function', test }
}
