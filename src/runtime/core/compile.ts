import { allOf, anyOf } from './equality'
import { AccessError, abandon, report } from './errors'
import type { Reporter } from './errors'
import { LONG_LIST, OPERATORS, memberOf } from './operators'
import { FALSE, TRUE, UNKNOWN, negate } from './tree'
import type { Comparison, ConditionNode, FunctionNode, Relation, Term, Truth } from './tree'
import { isList, isRecord, readKey, readPath } from './values'

/** What a condition can read beside the record. */
export interface Context {
  readonly subject?: object | null
  readonly environment?: object
  readonly request?: { action: string, resource: string }
  readonly onError?: Reporter
}

export type Evaluator = (record: object, context: Context) => Truth

export function reader({ path, from, value }: Term): (record: object, context: Context) => unknown {
  if (!path) return () => value
  // For a guest, every path of the subject is null.
  if (from) return (_, context) => context[from] === null && from === 'subject' ? null : readPath(context[from], path)
  const key = path[0]!
  return path.length === 1 ? record => readKey(record, key) : record => readPath(record, path)
}

/** Users' getters and functions can throw. Caught at the leaf, that leaves `true or unknown` true in any order. */
export function failed(context: Context, rule: string, cause: unknown): Truth {
  report(context.onError, new AccessError('condition-failed', `The condition of ${rule} failed, so it is unknown.`, { cause }))
  return UNKNOWN
}

function compileComparison({ op, field, operand, caseInsensitive }: Comparison, rule: string): Evaluator {
  const readField = reader(field)
  const readOperand = operand.path && reader(operand)
  const { value } = operand
  const test = op === 'in' && isList(value) && value.length > LONG_LIST ? memberOf(value, caseInsensitive) : OPERATORS[op]
  return (record, context) => {
    try {
      return test(readField(record, context), readOperand ? readOperand(record, context) : value, caseInsensitive)
    }
    catch (error) {
      return failed(context, rule, error)
    }
  }
}

function compileRelation({ op, field, of }: Relation, rule: string): Evaluator {
  const readField = reader(field)
  const inner = compile(of, rule)
  return (record, context) => {
    try {
      const value = readField(record, context)
      if (value === null) return FALSE
      if (op === 'nested') return isRecord(value) || isList(value) ? inner(value, context) : UNKNOWN
      if (!isList(value)) return UNKNOWN
      const truth = (op === 'every' ? allOf : anyOf)(value, item => isRecord(item) ? inner(item, context) : UNKNOWN)
      return op === 'none' ? negate(truth) : truth
    }
    catch (error) {
      return failed(context, rule, error)
    }
  }
}

function compileFunction({ test }: FunctionNode, rule: string): Evaluator {
  return (record, context) => {
    if (!test) return UNKNOWN
    try {
      const result = test(record, context.subject ?? null, context.environment)
      if (typeof result === 'boolean') return result ? TRUE : FALSE
      abandon(result)
      throw new TypeError('A function condition must return true or false, and cannot be async.')
    }
    catch (error) {
      return failed(context, rule, error)
    }
  }
}

/** Turns a condition into closures. `rule` names it in reports. */
export function compile(node: ConditionNode, rule: string): Evaluator {
  switch (node.op) {
    case 'and':
    case 'or': {
      const parts = node.of.map(part => compile(part, rule))
      const neutral = node.op === 'and' ? TRUE : FALSE
      return (record, context) => {
        let result: Truth = neutral
        for (let i = 0; i < parts.length; i++) {
          const truth = parts[i]!(record, context)
          if (truth === UNKNOWN) result = truth
          else if (truth !== neutral) return truth
        }
        return result
      }
    }
    case 'not': {
      const inner = compile(node.of, rule)
      return (record, context) => negate(inner(record, context))
    }
    case 'rule': return compile(node.of, node.rule)
    case 'function': return compileFunction(node, rule)
    case 'nested':
    case 'some':
    case 'every':
    case 'none': return compileRelation(node, rule)
    default: return Object.hasOwn(OPERATORS, node.op) ? compileComparison(node as Comparison, rule) : () => UNKNOWN
  }
}
