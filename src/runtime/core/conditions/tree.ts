import type { LeafTest } from './compile'
import type { Operator } from './operators'

/** Kleene's three values, ordered so that `and` is the least, `or` the greatest and `not` a mirror. */
export const FALSE = 0
export const UNKNOWN = 1
export const TRUE = 2
export type Truth = typeof FALSE | typeof UNKNOWN | typeof TRUE

export const negate = (truth: Truth): Truth => TRUE - truth as Truth

/** A path into the record or, with `from`, into the subject, the environment or `{ action, resource }`. */
export interface PathTerm {
  readonly path: readonly string[]
  readonly from?: 'subject' | 'environment' | 'request'
  readonly value?: undefined
}

/** Data. It is never read as a reference. */
export interface ValueTerm {
  readonly value: unknown
  readonly path?: undefined
  readonly from?: undefined
}

export type Term = PathTerm | ValueTerm

export interface Comparison {
  readonly op: Operator
  readonly field: Term
  readonly operand: Term
  readonly caseInsensitive?: boolean
}

/** A condition on the object in a field (`nested`), or on the objects of a list. */
export interface Relation {
  readonly op: 'nested' | 'some' | 'every' | 'none'
  readonly field: PathTerm
  readonly of: ConditionNode
}

export interface FunctionNode {
  readonly op: 'function'
  /** Absent in a snapshot. */
  readonly test?: LeafTest
}

/** The one form that every way of writing a condition lowers to. */
export type ConditionNode
  = | Comparison
    | Relation
    | FunctionNode
    | { readonly op: 'and' | 'or', readonly of: readonly ConditionNode[] }
    | { readonly op: 'not', readonly of: ConditionNode }
    /** Names the rule that a part came from, for errors and explanations. */
    | { readonly op: 'rule', readonly rule: string, readonly of: ConditionNode }
    | { readonly op: 'unknown' }

export const NEVER: ConditionNode = { op: 'or', of: [] }
export const UNDECIDED: ConditionNode = { op: 'unknown' }
export const ALWAYS: ConditionNode = { op: 'and', of: [] }

/** The constant node of each truth value. */
export const CONSTANTS: readonly [ConditionNode, ConditionNode, ConditionNode] = [NEVER, UNDECIDED, ALWAYS]

/** Joins parts with `and` or `or`, folding constants away. */
export function join(op: 'and' | 'or', parts: readonly ConditionNode[]): ConditionNode {
  const neutral = op === 'and' ? ALWAYS : NEVER
  const decisive = not(neutral)
  if (parts.includes(decisive)) return decisive
  const of = [...new Set(parts)].filter(part => part !== neutral)
  return of.length > 1 ? { op, of } : of[0] ?? neutral
}

export function not(node: ConditionNode): ConditionNode {
  const truth = CONSTANTS.indexOf(node)
  return truth < 0 ? { op: 'not', of: node } : CONSTANTS[negate(truth as Truth)]
}

export function labelled(rule: string, of: ConditionNode): ConditionNode {
  return CONSTANTS.includes(of) ? of : { op: 'rule', rule, of }
}
