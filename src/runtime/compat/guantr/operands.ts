import { UNLOADED, isList, isPlainObject, isScalar, isText, readPath } from '../../core/internal'
import type { ConditionOperator, GuantrAnyRuleConditionExpression } from './types'

const OPERATORS: readonly ConditionOperator[] = [
  'eq', 'neq', 'in', 'nin', 'gt', 'gte', 'lt', 'lte', 'contains', 'startsWith', 'endsWith',
  'has', 'hasSome', 'hasEvery', 'some', 'every', 'none', 'exists',
]

export const OPERATOR_NAMES: readonly string[] = OPERATORS

/** A copy, since users can change a set. */
export const KNOWN_OPERATORS: ReadonlySet<ConditionOperator> = /* @__PURE__ */ new Set(OPERATORS)

export const isQuantifier = (name: unknown): name is 'some' | 'every' | 'none' =>
  name === 'some' || name === 'every' || name === 'none'

/** Whether a value refers to the context: it starts with `$ctx.` or `ctx.`. */
export const isContextualOperand = (path: unknown): path is string => isText(path) && /^\$?ctx\./.test(path)

/** Whether a value has the shape `[operator, operand, options?]`. With `strict`, the operator must be known too. */
export function isValidConditionExpression(
  expression: unknown,
  strict = false,
): expression is GuantrAnyRuleConditionExpression {
  return isList(expression) && expression.length >= 2 && isText(expression[0])
    && (!strict || OPERATOR_NAMES.includes(expression[0]))
}

export const pathOf = (reference: string): string[] => reference.replace(/^\$?ctx\./, '').split(/\??\./)

/** What a reference such as `$ctx.user.id` reads from a context. */
export function getContextValue(context: object | null, reference: string): unknown {
  const value = context === null ? null : readPath(context, pathOf(reference))
  return value === UNLOADED ? undefined : value
}

const isPlainScalar = (value: unknown): boolean => isScalar(value) && !isContextualOperand(value)

/**
 * A value from the context, as an operand. Written bare, a null would match every row without an
 * owner and a user's text could pass for a reference, so these are wrapped as `{ $value }`.
 */
function operandFrom(value: unknown): unknown {
  return isPlainScalar(value) ? value : { $value: value }
}

/** An item of a list that is written out. Lists do not nest, so one from the context is wrapped whole. */
function resolveItem(item: unknown, context: object | null): unknown {
  return isContextualOperand(item) ? operandFrom(getContextValue(context, item)) : item
}

function resolveOperand(operand: unknown, context: object | null): unknown {
  if (isList(operand)) return operand.map(item => resolveItem(item, context))
  if (!isContextualOperand(operand)) return operand
  const value = getContextValue(context, operand)
  return isList(value) ? Array.from(value, operandFrom) : operandFrom(value)
}

/** A condition with the context's values in place of its references. It means what it meant. */
export function applyContext(condition: unknown, context: object | null): unknown {
  if (isValidConditionExpression(condition)) {
    const [name, operand, ...rest] = condition
    const resolved = isQuantifier(name) ? applyContext(operand, context) : resolveOperand(operand, context)
    return [name, resolved, ...rest]
  }
  if (isList(condition)) return condition.map(part => applyContext(part, context))
  if (!isPlainObject(condition)) return condition
  return Object.fromEntries(Object.entries(condition).map(([key, part]) => [key, applyContext(part, context)]))
}
