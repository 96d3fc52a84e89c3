import { AccessError } from '../base/errors'
import { readKey, readPath } from '../base/fields'
import { isList, isRecord } from '../base/values'
import { equals } from './equality'
import { OPERATORS, isLongList, memberOf } from './operators'
import type { OperatorTest } from './operators'
import type { CompareOptions, Comparison, CompiledCondition, ConditionContext, ConditionNode, Relation, Term } from './tree'
import { FALSE, TRUE, UNKNOWN, allOf, anyOf, negate } from './truth'
import type { Truth } from './truth'

export function readTerm({ path, from, value }: Term, record: object, context: ConditionContext): unknown {
  if (!path) return value
  const source = from ? context[from] : record
  // For a guest, every path of the subject is null.
  if (source === null) return null
  // For speed: nearly every path is one key.
  return path.length === 1 ? readKey(source, path[0]!) : readPath(source, path)
}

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

function operatorFor({ op, operand }: Comparison, options: CompareOptions): OperatorTest {
  return op === 'in' && isLongList(operand.value) ? memberOf(operand.value, options) : OPERATORS[op]
}

function compileComparison(node: Comparison, rule: string): CompiledCondition {
  const { field, operand, caseInsensitive } = node
  const options: CompareOptions = { caseInsensitive }
  const test = operatorFor(node, options)
  // Every check runs this closure, so it is shaped for speed: it reads one key of the record and a literal directly,
  // calls the commonest operator by name so that it can be inlined, and catches for itself.
  const key = !field.from && field.path?.length === 1 ? field.path[0] : undefined
  const literal = operand.value
  return (record, context) => {
    try {
      const left = key === undefined ? readTerm(field, record, context) : readKey(record, key)
      const right = literal ?? readTerm(operand, record, context)
      return test === equals ? equals(left, right, options) : test(left, right, options)
    }
    catch (error) {
      return reportFailure(context, rule, error)
    }
  }
}

function compileRelation({ op, field, of }: Relation, rule: string): CompiledCondition {
  const inner = compile(of, rule)
  const testItem = (item: unknown, context: ConditionContext): Truth => isRecord(item) ? inner(item, context) : UNKNOWN
  return (record, context) => {
    const value = readTerm(field, record, context)
    if (value === null) return FALSE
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
      // A snapshot from a later release can hold a node that this one lacks.
      return Object.hasOwn(OPERATORS, node.op) ? compileComparison(node, rule) : alwaysUnknown
  }
}
