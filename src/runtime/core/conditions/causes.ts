import { isList, isRecord } from '../base/values'
import { compile, withoutReports } from './compile'
import { describeTerm } from './describe'
import { contextInside } from './own-record'
import { partiallyEvaluate } from './partial-evaluation'
import { expected, problemOfComparison, problemOfRelation, valuesOf } from './problems'
import type { Problem, Surroundings } from './problems'
import { readTerm } from './sides'
import { constantValue, readsRecord } from './tree'
import type { Comparison, CompiledCondition, ConditionNode, Relation } from './tree'
import { FALSE, TRUE, UNKNOWN, negate } from './truth'
import type { Truth } from './truth'

/** One reason why a condition is unknown. */
export interface Cause extends Problem {
  readonly rule: string
  /** What was compared, for development only. */
  readonly values?: () => unknown[]
  /** Whether the same test works for the subject without `strict`. */
  readonly grantsWithoutStrict?: () => boolean
}

export interface Search extends Surroundings {
  readonly rule: string
  /** The value of the node at hand that would work for the subject. */
  readonly granting: Truth
}

/** A slip can be met on every row of a list, so each node is compiled once. */
const compiledNodes = /* @__PURE__ */ new WeakMap<ConditionNode, CompiledCondition>()

/** Undefined if it depends on a record, and there is none. */
function valueOf(node: ConditionNode, { context, record }: Surroundings): Truth | undefined {
  if (!record) return constantValue(partiallyEvaluate(node, context, '', UNKNOWN))
  if (!compiledNodes.has(node)) compiledNodes.set(node, compile(node, ''))
  return compiledNodes.get(node)!(record, context)
}

/** Whether the subject's side alone makes a comparison unknown, for every record or for some. */
function isUnknownForSome(test: Comparison, { context }: Surroundings): boolean {
  const left = partiallyEvaluate(test, context, '', UNKNOWN)
  return !('operand' in left) && constantValue(left) !== FALSE && constantValue(left) !== TRUE
}

function causesInComparison(test: Comparison, search: Search): Cause[] {
  if (!search.record && !isUnknownForSome(test, search)) return []
  const problem = problemOfComparison(test, search)
  if (!problem) return []
  return [{
    ...problem,
    rule: search.rule,
    values: () => valuesOf(test, search),
    grantsWithoutStrict: () => valueOf({ ...test, strict: false, nullIsUnknown: undefined }, search) === search.granting,
  }]
}

function causesInRelation(relation: Relation, search: Search): Cause[] {
  const { op, field, of } = relation
  const inside: Search = {
    ...search,
    context: contextInside(relation, search),
    parents: [...search.parents, describeTerm(field)],
    granting: op === 'none' ? negate(search.granting) : search.granting,
  }
  if (!search.record && readsRecord(field)) return causesIn(of, inside)

  const value = readTerm(field, search.record ?? {}, search.context)
  const items = op === 'nested' || op === 'can' ? [value] : value
  const isItem = (item: unknown): item is object => isRecord(item) || (op === 'nested' && isList(item))
  const isWellFormed = isList(items) && Array.from(items).every(isItem)
  const ofValue = isWellFormed ? [] : [{ ...problemOfRelation(relation, value, search), rule: search.rule }]
  const ofItems = isList(items) ? items.filter(isItem).flatMap(record => causesIn(of, { ...inside, record })) : []
  return [...ofValue, ...ofItems]
}

function causesIn(node: ConditionNode, search: Search): Cause[] {
  const value = valueOf(node, search)
  if (value === TRUE || value === FALSE) return []
  const because = (text: string): Cause[] => [{ ...expected(text), rule: search.rule }]

  switch (node.op) {
    case 'and':
    case 'or': return node.of.flatMap(part => causesIn(part, search))
    case 'not': return causesIn(node.of, { ...search, granting: negate(search.granting) })
    case 'rule': return causesIn(node.of, { ...search, rule: node.rule })
    case 'unknown': return because('it is malformed, or a value of the subject or the environment is missing or of a '
      + 'wrong type. explain() on the server says more.')
    case 'function': return because(node.test ? 'its function failed.' : 'it has a function, which stays on the server.')
  }
  try {
    return 'of' in node ? causesInRelation(node, search) : causesInComparison(node, search)
  }
  catch {
    return because('a getter threw.')
  }
}

/** Why a condition is unknown. Every value comes from the engine, so this only has to find the tests and name them. */
export function causesOf(condition: ConditionNode, search: Search): Cause[] {
  return causesIn(condition, { ...search, context: withoutReports(search.context) })
}
