import type { Reporter } from '../base/errors'
import { negate } from './truth'
import type { Truth } from './truth'

/** Each has a row in `OPERATORS`. */
export type Operator
  = | 'eq' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'startsWith' | 'endsWith'
    | 'has' | 'hasSome' | 'hasEvery' | 'exists' | 'isNull' | 'hasNull'
    | 'includes' | 'overlaps' | 'subsetOf' | 'matches'

/** What a condition can read beside the record. */
export interface ConditionContext {
  /** Null for a guest. */
  readonly subject?: object | null
  readonly environment?: object
  /** The checker's scope, or null if it has none. */
  readonly tenant?: string | null
  /** Inside a relation, the record of the rule's own resource. */
  readonly record?: object
  readonly request?: { action: string, resource: string }
  /** It must not throw. */
  readonly onError?: Reporter
}

/** A condition that is ready to run. */
export type CompiledCondition = (record: object, context: ConditionContext) => Truth

/**
 * A path into the record or, with `from`, into the subject, the environment, the scope or `{ action, resource }`.
 * Inside a relation the record is the related one, and `from: 'record'` reaches that of the rule.
 */
export interface PathTerm {
  readonly path: readonly string[]
  readonly from?: 'subject' | 'environment' | 'tenant' | 'record' | 'request'
  readonly value?: undefined
}

/** Data. It is never read as a reference. */
export interface ValueTerm {
  readonly value: unknown
  readonly path?: undefined
  readonly from?: undefined
}

/** One side of a comparison. */
export type Term = PathTerm | ValueTerm

/** How `as` reads both sides of a comparison. */
export type Conversion = 'number' | 'date' | 'text'

/** What an operator is told beside its two values. */
export interface CompareOptions {
  readonly caseInsensitive?: boolean
  readonly as?: Conversion
  /** A missing field is unknown, and so are two scalars of different types. */
  readonly strict?: boolean
  /** One side is an id that may have been turned into text, so a whole number equals its spelling. */
  readonly ids?: boolean
}

interface ComparisonParts extends CompareOptions {
  readonly field: Term
  readonly operand: Term
  /** The field counts as null when it is missing, even under `strict`. */
  readonly optional?: boolean
  /** The sides that are unknown when they are null. */
  readonly nullIsUnknown?: 'operand' | 'both'
}

export interface PlainComparison extends ComparisonParts {
  readonly op: Operator
}

/** It has an `op` of its own, so that a reader which does not know `as` cannot take it for a plain comparison. */
export interface ConvertedComparison extends ComparisonParts {
  readonly op: 'as'
  readonly as: Conversion
  readonly operator: Operator
}

export type Comparison = PlainComparison | ConvertedComparison

/** A condition on the object in a field (`nested` and `can`), or on the objects of a list. */
export interface Relation {
  readonly op: 'nested' | 'can' | 'some' | 'every' | 'none'
  readonly field: PathTerm
  /** For `can`, it is unknown until a subject's rules have been put in. */
  readonly of: ConditionNode
  /** Its condition reads the record that the relation itself is a test of, with `from: 'record'`. */
  readonly passesRecord?: boolean
  /** For `can`: what is asked of the related record. */
  readonly action?: string
  readonly resource?: string
  /** For `can`: whether that record passes its schema. Absent in a snapshot. */
  readonly accepts?: (record: object) => boolean
}

export interface FunctionNode {
  readonly op: 'function'
  /** Absent in a snapshot. */
  readonly test?: CompiledCondition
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

/** A node that reads a field. */
export type FieldTest = Comparison | Relation

export const isRelation = (test: FieldTest): test is Relation => 'of' in test

export const termsOf = (test: FieldTest): Term[] => isRelation(test) ? [test.field] : [test.field, test.operand]

/** Whether a term is known only once the record is. */
export const readsRecord = ({ path, from }: Term): boolean => !!path && (!from || from === 'record')

export const operatorOf = (test: Comparison): Operator => test.op === 'as' ? test.operator : test.op

export const NEVER: ConditionNode = { op: 'or', of: [] }
export const UNDECIDED: ConditionNode = { op: 'unknown' }
export const ALWAYS: ConditionNode = { op: 'and', of: [] }

/** The constant node of each truth value. Constants are told from other nodes by identity. */
export const CONSTANTS: readonly [ConditionNode, ConditionNode, ConditionNode] = [NEVER, UNDECIDED, ALWAYS]

/** The value of a constant node, and undefined for any other. */
export function constantValue(node: ConditionNode): Truth | undefined {
  const truth = CONSTANTS.indexOf(node)
  return truth < 0 ? undefined : truth as Truth
}

/** Joins parts with `and` or `or`, folding constants away. */
export function join(op: 'and' | 'or', parts: readonly ConditionNode[]): ConditionNode {
  const neutral = op === 'and' ? ALWAYS : NEVER
  const decisive = not(neutral)
  if (parts.includes(decisive)) return decisive
  const of = [...new Set(parts)].filter(part => part !== neutral)
  return of.length > 1 ? { op, of } : of[0] ?? neutral
}

export function not(node: ConditionNode): ConditionNode {
  const truth = constantValue(node)
  return truth === undefined ? { op: 'not', of: node } : CONSTANTS[negate(truth)]
}

export function labelled(rule: string, of: ConditionNode): ConditionNode {
  return CONSTANTS.includes(of) ? of : { op: 'rule', rule, of }
}

/** Whether a field test passes `predicate`, at any depth. */
export function someFieldTest(node: ConditionNode, predicate: (test: FieldTest) => boolean): boolean {
  if ('field' in node && predicate(node)) return true
  return 'of' in node && [node.of].flat().some(part => someFieldTest(part, predicate))
}

/** The field tests that are inside no relation. */
export function topTestsOf(node: ConditionNode): FieldTest[] {
  if ('field' in node) return [node]
  return 'of' in node ? [node.of].flat().flatMap(topTestsOf) : []
}

/** The field tests at any depth. */
export function fieldTestsOf(node: ConditionNode): FieldTest[] {
  return topTestsOf(node).flatMap(test => isRelation(test) ? [test, ...fieldTestsOf(test.of)] : [test])
}

/** The same condition, with each comparison replaced, at any depth. */
export function mapComparisons(node: ConditionNode, map: (test: Comparison) => Comparison): ConditionNode {
  if ('operand' in node) return map(node)
  if (!('of' in node) || CONSTANTS.includes(node)) return node
  switch (node.op) {
    case 'and':
    case 'or': return { ...node, of: node.of.map(part => mapComparisons(part, map)) }
    default: return { ...node, of: mapComparisons(node.of, map) }
  }
}

/** The same condition, with each field test that is inside no relation replaced. */
export function mapTopTests(node: ConditionNode, map: (test: FieldTest) => ConditionNode): ConditionNode {
  if ('field' in node) return map(node)
  switch (node.op) {
    case 'and':
    case 'or': return join(node.op, node.of.map(part => mapTopTests(part, map)))
    case 'not': return not(mapTopTests(node.of, map))
    case 'rule': return labelled(node.rule, mapTopTests(node.of, map))
    default: return node
  }
}
