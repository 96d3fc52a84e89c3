import type { ConditionNode, Plan } from '../core'
import {
  FALSE, OPERATORS, TRUE, abandon, isRecord, isScalar, isThenable, kindName, not, simplify, takesList, takesOperand,
} from '../core/internal'
import type { Comparison, Operator, Relation } from '../core/internal'
import { explaining, inexact, unsupported } from './errors'
import { complement, mirror } from './goal'
import type { Filter, Goal, Logic } from './goal'
import { fieldFirst, nest } from './rewrite'

/** A comparison with data for its operand. */
export interface Test {
  readonly op: Operator
  readonly value: unknown
  readonly fold?: boolean
}

/** The condition inside a relation. */
export type Inner<Where> = (scope: Scope<Where>, goal: Goal) => Filter<Where>

/** What an ORM can say about one field. */
export interface Field<Where> {
  compare: (test: Test, goal: Goal) => Filter<Where>
  nested: (inner: Inner<Where>, goal: Goal, node: ConditionNode) => Filter<Where>
  /** For a document: the field at a key. Without this, a path is followed as nested conditions. */
  at?: (key: string) => Field<Where>
  /** The rows that have (or, if not `wanted`, lack) a related row that `select` selects. */
  some: (select: (scope: Scope<Where>) => Filter<Where>, wanted: boolean) => Filter<Where>
}

/** The fields of a table, or of a list: its `length` and, with no key, the list itself. */
export type Scope<Where> = (key: string | undefined) => Field<Where>

interface Walk<Where> {
  readonly orm: string
  readonly logic: Logic<Where>
  readonly scope: Scope<Where>
  readonly rule: string
  readonly path: readonly string[]
}

/** Operators as their authors wrote them. */
const WRITTEN: Record<string, string | undefined> = { isNull: 'eq', hasNull: 'has', includes: 'contains', overlaps: 'in', subsetOf: 'subset_of' }
const NEGATED: Record<string, string | undefined> = { eq: 'neq', in: 'nin' }

function testOf({ op, operand: { value }, caseInsensitive }: Comparison): Test {
  if (op === 'matches') inexact('a database reads regular expressions differently. Use "startsWith", "endsWith" or "contains".')
  const valid = takesOperand(op, value) && (takesList(op) ? (value as unknown[]).every(isScalar) : value !== null || (op !== 'eq' && op !== 'has'))
  return valid ? { op, value, fold: caseInsensitive } : inexact(`its operand is ${kindName(value)}, which no plan holds. Pass the plan unchanged.`)
}

function selectLeaf<Where>(leaf: Comparison | Relation, goal: Goal, walk: Walk<Where>): Filter<Where> {
  const instead = (node: ConditionNode): Filter<Where> => select(simplify(node, goal.holds === goal.doubt ? TRUE : FALSE), goal, walk)
  const turned = fieldFirst(leaf, goal)
  if (turned) return instead(turned)

  const [first, ...rest] = leaf.field.path!
  const root = walk.scope(first)
  if (rest.length && !root.at) return instead(nest(leaf))
  const field = rest.reduce((parent, key) => parent.at!(key), root)
  if (!('of' in leaf)) return field.compare(testOf(leaf), goal)

  const of = leaf.op === 'every' ? not(leaf.of) : leaf.of
  const inner: Inner<Where> = (scope, innerGoal) => select(of, innerGoal, { ...walk, scope, path: [...walk.path, ...leaf.field.path] })
  if (leaf.op === 'nested') return field.nested(inner, goal, of)
  // `none` is "not some", and `every` is "not some not".
  const some = leaf.op === 'some' ? goal : mirror(goal)
  return field.some(scope => inner(scope, some.holds ? some : complement(some)), some.holds)
}

function select<Where>(node: ConditionNode, goal: Goal, walk: Walk<Where>, negated = false): Filter<Where> {
  switch (node.op) {
    case 'and':
    case 'or': return walk.logic[(node.op === 'and') === goal.holds ? 'all' : 'any'](node.of.map(part => select(part, goal, walk)))
    case 'not': return select(node.of, mirror(goal), walk, true)
    case 'rule': return select(node.of, goal, { ...walk, rule: node.rule })
    case 'unknown': return goal.doubt
    case 'function': return unsupported(`${walk.orm} cannot filter by ${walk.rule}: its condition is a function. Write it with operators, or load the rows and check each with can().`)
  }
  if (!Object.hasOwn(OPERATORS, node.op) && !['nested', 'some', 'every', 'none'].includes(node.op)) {
    unsupported(`${walk.orm} cannot filter by ${walk.rule}: ${kindName(node.op)} is not an operator. Pass the plan unchanged.`)
  }
  return explaining(() => {
    const written = WRITTEN[node.op] ?? node.op
    const path = [...walk.path, ...node.field.path ?? (node as Comparison).operand.path ?? []].join('.')
    return `${walk.orm} cannot filter by "${(negated && NEGATED[written]) || written}" on "${path}" in ${walk.rule}`
  }, () => selectLeaf(node, goal, walk))
}

/** The filter for the rows that a plan accepts. */
export function translate<Where>(plan: Plan, orm: string, logic: Logic<Where>, scope: Scope<Where>): Filter<Where> {
  if (isRecord(plan)) {
    if (plan.kind === 'always' || plan.kind === 'never') return plan.kind === 'always'
    if (plan.kind === 'where' && isRecord(plan.condition)) {
      return select(plan.condition, { holds: true, doubt: false }, { orm, logic, scope, rule: 'the plan', path: [] })
    }
  }
  abandon(plan)
  const got = isThenable(plan) ? 'a promise. Await it first' : kindName(plan)
  return unsupported(`to${orm}Where takes the result of access.plan(action, resource), but got ${got}.`)
}
