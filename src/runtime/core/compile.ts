import { allOf, anyOf, equals } from './equality'
import { AccessError, abandon, report } from './errors'
import type { Reporter } from './errors'
import { LONG_LIST, OPERATORS, memberOf } from './operators'
import { FALSE, TRUE, UNKNOWN, negate } from './tree'
import type { Comparison, ConditionNode, FunctionNode, Relation, Term, Truth } from './tree'
import { isInherited, isList, isRecord, readPath } from './values'

/** What a condition can read beside the record. */
export interface Context {
  readonly subject?: object | null
  readonly environment?: object
  readonly request?: { action: string, resource: string }
  readonly onError?: Reporter
}

export type Evaluator = (record: object, context: Context) => Truth

export function reader({ path, from, value }: Term): (record: object, context: Context) => unknown {
  const inherited = path?.some(isInherited)
  // One closure for every kind of term, so that its callers can inline it.
  return (record, context) => {
    if (!path) return value
    const source = from === 'subject' ? context.subject : from ? context[from] : record
    // For a guest, every path of the subject is null.
    return source === null ? source : readPath(source, path, inherited)
  }
}

export function failed(context: Context, rule: string, cause: unknown): Truth {
  report(context.onError, new AccessError('condition-failed', `The condition of ${rule} failed`, { cause }))
  return UNKNOWN
}

type LeafTest = (field: unknown, operand: unknown, fold: boolean | undefined, context: Context) => Truth

function relationTest({ op, of }: Relation, rule: string): LeafTest {
  const inner = compile(of, rule)
  return (value, _, __, context) => {
    if (value === null) return FALSE
    if (op === 'nested') return isRecord(value) || isList(value) ? inner(value, context) : UNKNOWN
    if (!isList(value)) return UNKNOWN
    const truth = (op === 'every' ? allOf : anyOf)(value, item => isRecord(item) ? inner(item, context) : UNKNOWN)
    return op === 'none' ? negate(truth) : truth
  }
}

const functionTest = (test: NonNullable<FunctionNode['test']>): LeafTest => (record, _, __, context) => {
  const result = test(record as object, context.subject ?? null, context.environment)
  if (result === !!result) return result ? TRUE : FALSE
  abandon(result)
  throw new TypeError(process.env.NODE_ENV === 'production' ? 'Not a boolean' : 'A function condition must return true or false, and cannot be async.')
}

function compileLeaf(node: ConditionNode, rule: string): Evaluator {
  const { op, field = { path: [] }, operand = {} as Term, caseInsensitive } = node as Comparison
  const { value } = operand
  const test: LeafTest | false | undefined
    = 'of' in node
      ? relationTest(node as Relation, rule)
      : op === 'in' && isList(value) && value.length > LONG_LIST
        ? memberOf(value, caseInsensitive)
        : Object.hasOwn(OPERATORS, op) ? OPERATORS[op] : 'test' in node && node.test && functionTest(node.test)
  if (!test) return () => UNKNOWN

  const readField = reader(field)
  const readOperand = operand.path && reader(operand)
  return (record, context) => {
    // Users' getters and functions can throw. Caught here, that leaves `true or unknown` true in any order.
    try {
      const left = readField(record, context)
      const right = readOperand ? readOperand(record, context) : value
      // Named, the commonest operator can be inlined.
      return test === equals ? equals(left, right, caseInsensitive) : test(left, right, caseInsensitive, context)
    }
    catch (error) {
      return failed(context, rule, error)
    }
  }
}

/** Turns a condition into closures. `rule` names it in reports. What it cannot read is unknown. */
export function compile(node: ConditionNode, rule: string): Evaluator {
  if (node.op === 'rule') return compile(node.of, node.rule)
  if (node.op === 'not') {
    const inner = compile(node.of, rule)
    return (record, context) => negate(inner(record, context))
  }
  if (node.op !== 'and' && node.op !== 'or') return compileLeaf(node, rule)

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
