import type { ConditionNode } from '../../core'
import { ALWAYS, NEVER, UNDECIDED, isRecord, join } from '../../core/internal'
import { constantOf } from '../clauses'
import { lowerCondition, readsContext, unknownOperatorIn } from './conditions'
import { GuantrInvalidConditionOperatorError } from './errors'
import type { GuantrInvalidConditionError } from './errors'
import { isValidConditionExpression } from './operands'
import type { GuantrAnyRuleCondition, GuantrAnyRuleConditionExpression } from './types'

/** Makes each test false where its field is missing. What is still unknown then has a wrong type. */
function wherePresent(node: ConditionNode): ConditionNode {
  if (node.op === 'and' || node.op === 'or') return join(node.op, node.of.map(wherePresent))
  const inner = 'of' in node ? { ...node, of: wherePresent(node.of as ConditionNode) } as ConditionNode : node
  return 'field' in node ? join('and', [{ op: 'exists', field: node.field, operand: { value: true } }, inner]) : inner
}

/**
 * Whether a record meets a condition. Throws a `TypeError` on a wrong type, and in strict mode on an unknown operator.
 * `false` also stands for "cannot tell", as with a `$ctx.` reference, so do not use it to rule out a deny.
 */
export function matchRuleCondition<Model extends object>(
  model: Model,
  condition: GuantrAnyRuleCondition,
  strict = false,
): boolean {
  if (!isRecord(model)) return false
  let node: ConditionNode
  try {
    node = lowerCondition(condition)
  }
  catch (cause) {
    const operator = unknownOperatorIn(cause as GuantrInvalidConditionError)
    if (operator === undefined) throw new TypeError((cause as Error).message, { cause })
    if (strict) throw new GuantrInvalidConditionOperatorError(operator)
    return false
  }
  const value = readsContext(node) ? NEVER : constantOf(node, 'a Guantr condition', model)
  if (value === UNDECIDED && constantOf(wherePresent(node), 'a Guantr condition', model) === UNDECIDED) {
    throw new TypeError(
      '[nuxt-can] A value or an operand in this condition has a type that its operator does not take.',
    )
  }
  return value === ALWAYS
}

/** `matchRuleCondition` for one value and one `[operator, operand, options?]`. */
export function matchConditionExpression(
  { value, expression, strict }: { value: unknown, expression: GuantrAnyRuleConditionExpression, strict?: boolean },
): boolean {
  return isValidConditionExpression(expression) && matchRuleCondition({ value }, { value: expression }, strict)
}
