import { AccessError } from '../base/errors'
import { readKey } from '../base/fields'
import { isList, isRecord } from '../base/values'
import { READERS, convert } from './conversions'
import { equals } from './equality'
import { OPERATORS, isLongList, memberOf } from './operators'
import type { OperatorTest } from './operators'
import { readField, readOperand, readTerm } from './sides'
import { operatorOf } from './tree'
import type { CompareOptions, Comparison, CompiledCondition, ConditionContext, ConditionNode, Relation } from './tree'
import { FALSE, TRUE, UNKNOWN, allOf, anyOf, negate } from './truth'
import type { Truth } from './truth'

/**
 * Reports that a user's getter or function threw. Each test catches for itself,
 * so that `true or unknown` is true in any order.
 */
export function reportFailure(context: ConditionContext, rule: string, cause: unknown): Truth {
  const onError = context.onError ?? console.error
  onError(new AccessError('condition-failed', `The condition of ${rule} failed`, { cause }))
  return UNKNOWN
}

const alwaysUnknown: CompiledCondition = () => UNKNOWN

function catching(test: CompiledCondition, rule: string): CompiledCondition {
  return (record, context) => {
    try {
      return test(record, context)
    }
    catch (error) {
      return reportFailure(context, rule, error)
    }
  }
}

function operatorFor(node: Comparison, options: CompareOptions): OperatorTest {
  const { as, operand } = node
  const op = operatorOf(node)
  const literal = as ? convert(operand.value, as) : operand.value
  const test: OperatorTest = op === 'in' && isLongList(literal) ? memberOf(literal, options) : OPERATORS[op]
  if (!as) return test
  return (left, right) => test(convert(left, as), literal ?? convert(right, as), options)
}

/** A snapshot from a later release can hold an operator or a conversion that this one lacks. */
function isKnown(node: Comparison): boolean {
  return Object.hasOwn(OPERATORS, operatorOf(node)) && (node.op !== 'as' || Object.hasOwn(READERS, node.as))
}

function compileComparison(node: Comparison, rule: string): CompiledCondition {
  const { field, operand, caseInsensitive, as, strict, ids } = node
  const options: CompareOptions = { caseInsensitive, as, strict, ids }
  const test = operatorFor(node, options)
  // Every check runs this closure, so it is shaped for speed: it reads one key of the record and a literal directly,
  // calls the commonest operator by name so that it can be inlined, and catches for itself.
  const key = !field.from && !node.optional && field.path?.length === 1 ? field.path[0] : undefined
  const literal = operand.value
  return (record, context) => {
    try {
      const left = key === undefined ? readField(node, record, context) : readKey(record, key)
      const right = literal ?? readOperand(node, record, context)
      return test === equals ? equals(left, right, options) : test(left, right, options)
    }
    catch (error) {
      return reportFailure(context, rule, error)
    }
  }
}

function compileRelation({ op, field, of, passesRecord, accepts }: Relation, rule: string): CompiledCondition {
  const inner = compile(of, rule)
  const testItem = (item: unknown, context: ConditionContext): Truth => isRecord(item) ? inner(item, context) : UNKNOWN
  return (record, outer) => {
    const value = readTerm(field, record, outer)
    const context = passesRecord ? { ...outer, record } : outer
    if (value === null) return FALSE
    if (op === 'can') return accepts?.(value as object) === false ? UNKNOWN : testItem(value, context)
    if (op === 'nested') return isRecord(value) || isList(value) ? inner(value, context) : UNKNOWN
    if (!isList(value)) return UNKNOWN
    if (op === 'every') return allOf(value, testItem, context)
    const some = anyOf(value, testItem, context)
    return op === 'none' ? negate(some) : some
  }
}

/** For speed, this is the loop of `allOf` and `anyOf` again, which saves a call for each part. */
function compileGroup(parts: readonly CompiledCondition[], neutral: Truth): CompiledCondition {
  return (record, context) => {
    let result = neutral
    for (let i = 0; i < parts.length; i++) {
      const truth = parts[i]!(record, context)
      if (truth === UNKNOWN) result = truth
      else if (truth !== neutral) return truth
    }
    return result
  }
}

/** Turns a condition into closures. `rule` names it in reports. */
export function compile(node: ConditionNode, rule: string): CompiledCondition {
  switch (node.op) {
    case 'and':
    case 'or':
      return compileGroup(node.of.map(part => compile(part, rule)), node.op === 'and' ? TRUE : FALSE)
    case 'not': {
      const inner = compile(node.of, rule)
      return (record, context) => negate(inner(record, context))
    }
    case 'rule':
      return compile(node.of, node.rule)
    case 'nested':
    case 'can':
    case 'some':
    case 'every':
    case 'none':
      return catching(compileRelation(node, rule), rule)
    case 'function':
      // In a snapshot, the function has stayed behind on the server.
      return typeof node.test === 'function' ? catching(node.test, rule) : alwaysUnknown
    case 'unknown':
      return alwaysUnknown
    default:
      return isKnown(node) ? compileComparison(node, rule) : alwaysUnknown
  }
}

/** For a second look at a condition, whose failures the decision has reported already. */
export function withoutReports<Context extends ConditionContext>(context: Context): Context {
  return { ...context, onError: () => {} }
}
