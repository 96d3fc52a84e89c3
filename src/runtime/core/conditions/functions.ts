import { abandon } from '../base/errors'
import type { FunctionNode } from './tree'
import { truthOf } from './truth'

export type ConditionFunction = (record: object, subject: object | null, environment: object | undefined) => unknown

/** A user's function as a condition. Anything but a boolean throws, which makes it unknown and is reported. */
export function functionNode(condition: ConditionFunction): FunctionNode {
  return {
    op: 'function',
    test(record, { subject, environment }) {
      const result = condition(record, subject ?? null, environment)
      if (typeof result === 'boolean') return truthOf(result)
      abandon(result)
      throw new TypeError('A function condition must return true or false, and cannot be async.')
    },
  }
}
