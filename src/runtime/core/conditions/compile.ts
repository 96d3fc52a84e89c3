import { allOf, anyOf, equals } from './equality'
import { AccessError } from '../base/errors'
import type { Reporter } from '../base/errors'
import { LONG_LIST, OPERATORS, memberOf } from './operators'
import { readAt, siteOf } from './sites'
import { FALSE, TRUE, UNKNOWN, negate } from './tree'
import type { Comparison, ConditionNode, FunctionNode, Relation, Term, Truth } from './tree'
import { isList, isRecord, readPath } from '../base/values'

/** What a condition can read beside the record. */
export interface Context {
  readonly subject?: object | null
  readonly environment?: object
  readonly request?: { action: string, resource: string }
  /** It must not throw. */
  readonly onError?: Reporter
}

export type CompiledCondition = (record: object, context: Context) => Truth

export function readTerm({ path, from, value }: Term, record: object, context: Context): unknown {
  const source = from ? context[from] : record
  // For a guest, every path of the subject is null.
  return !path ? value : source === null ? source : readPath(source, path)
}

/** The key of a term that is one field of the record, or of the subject, as nearly all are. */
const keyIn = (from: Term['from'], term: Term): string | false => term.from === from && term.path?.length === 1 && term.path[0]!

export function failed(context: Context, rule: string, cause: unknown): Truth {
  (context.onError ?? console.error)(new AccessError('condition-failed', `The condition of ${rule} failed`, { cause }))
  return UNKNOWN
}

export type LeafTest = (field: unknown, operand: unknown, fold: boolean | undefined, context: Context) => Truth

function relationTest({ op, of }: Relation, rule: string): LeafTest {
  const inner = compile(of, rule)
  const testItem = (item: unknown, context: Context): Truth => isRecord(item) ? inner(item, context) : UNKNOWN
  return (value, _, __, context) => {
    if (value === null) return FALSE
    if (op === 'nested') return isRecord(value) || isList(value) ? inner(value, context) : UNKNOWN
    if (!isList(value)) return UNKNOWN
    const truth = (op === 'every' ? allOf : anyOf)(value, testItem, context)
    return op === 'none' ? negate(truth) : truth
  }
}

function compileLeaf(node: ConditionNode, rule: string): CompiledCondition {
  const { op, field = { path: [] }, operand = {} as Term, caseInsensitive } = node as Comparison
  const { value } = operand
  const test: LeafTest | undefined
    = 'of' in node
      ? relationTest(node as Relation, rule)
      : op === 'in' && isList(value) && value.length > LONG_LIST
        ? memberOf(value, caseInsensitive)
        : Object.hasOwn(OPERATORS, op) ? OPERATORS[op] : (node as FunctionNode).test
  // A function that stayed behind on the server, or a node from a later release.
  if (typeof test !== 'function') return () => UNKNOWN

  const fieldKey = keyIn(undefined, field)
  const operandKey = keyIn('subject', operand)
  const fieldSite = siteOf(fieldKey)
  const operandSite = siteOf(operandKey)
  return (record, context) => {
    // Users' getters and functions can throw. Caught here, that leaves `true or unknown` true in any order.
    try {
      const left = fieldSite < 0 ? readTerm(field, record, context) : readAt(fieldSite, record, fieldKey as string)
      const right = value ?? (operandSite < 0 || !context.subject ? readTerm(operand, record, context) : readAt(operandSite, context.subject, operandKey as string))
      // Named, the commonest operator can be inlined.
      return test === equals ? equals(left, right, caseInsensitive) : test(left, right, caseInsensitive, context)
    }
    catch (error) {
      return failed(context, rule, error)
    }
  }
}

/** Turns a condition into closures. `rule` names it in reports. What it cannot read is unknown. */
export function compile(node: ConditionNode, rule: string): CompiledCondition {
  if (node.op === 'rule') return compile(node.of, node.rule)
  if (node.op === 'not') {
    const inner = compile(node.of, rule)
    return (record, context) => negate(inner(record, context))
  }
  if (node.op !== 'and' && node.op !== 'or') return compileLeaf(node, rule)

  const parts = node.of.map(part => compile(part, rule))
  const neutral = node.op === 'and' ? TRUE : FALSE
  // The loop of `allOf` and `anyOf`, written out to save a call for each part.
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
