import type { ConditionNode, Plan } from '../core'
import {
  OPERATORS, abandon, isRecord, isRelation, isScalar, isThenable, kindName, not, simplify, takesList, takesOperand,
} from '../core/internal'
import type { Comparison, FieldTest, Operator, PlainComparison, Relation } from '../core/internal'
import { explaining, inexact, unsupported } from './errors'
import { complement, mirror, unknownAs } from './goal'
import type { Filter, Goal, Logic } from './goal'
import { fieldFirst, nest } from './rewrite'
import type { Test } from './field-test'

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

const OTHER_LEAVES = ['as', 'can', 'nested', 'some', 'every', 'none']

/** Operators as their authors wrote them. */
const WRITTEN: Record<string, string | undefined> = {
  isNull: 'eq', hasNull: 'has', includes: 'contains', overlaps: 'in', subsetOf: 'subset_of',
}
const WRITTEN_NEGATED: Record<string, string | undefined> = { eq: 'neq', in: 'nin' }

/** Whether a plan can hold this operand. A null for `eq` or `has` has been folded away by then. */
function isPlannedOperand(op: Operator, value: unknown): boolean {
  if (!takesOperand(op, value)) return false
  if (takesList(op)) return (value as unknown[]).every(isScalar)
  return value !== null || (op !== 'eq' && op !== 'has')
}

function testOf({ op, operand: { value }, caseInsensitive, strict, ids }: PlainComparison): Test {
  if (op === 'matches') {
    inexact('a database reads regular expressions differently. Use "startsWith", "endsWith" or "contains".')
  }
  if (!isPlannedOperand(op, value)) {
    inexact(`its operand is ${kindName(value)}, which no plan holds. Pass the plan unchanged.`)
  }
  return { op, value, caseInsensitive, strict, ids }
}

function selectRelation<Where>(relation: Relation, field: Field<Where>, goal: Goal, walk: Walk<Where>): Filter<Where> {
  // `none` is "not some", and `every` is "not some not".
  const of = relation.op === 'every' ? not(relation.of) : relation.of
  const path = [...walk.path, ...relation.field.path]
  const inner: Inner<Where> = (scope, innerGoal) => select(of, innerGoal, { ...walk, scope, path })
  if (relation.op === 'nested') return field.nested(inner, goal, of)
  const some = relation.op === 'some' ? goal : mirror(goal)
  return field.some(scope => inner(scope, some.holds ? some : complement(some)), some.holds)
}

function selectLeaf<Where>(leaf: FieldTest, goal: Goal, walk: Walk<Where>): Filter<Where> {
  if (leaf.op === 'as') {
    inexact(`filters cannot read a column as: '${leaf.as}'. Remove "as" and give both sides one type, `
      + 'such as Number(id) in the subject and mode: \'number\' on the column. Or check each row with can().')
  }
  if (leaf.op === 'can') inexact('filters cannot follow "can" yet. Write the parent\'s condition out, or check each row with can().')
  const selectInstead = (node: ConditionNode): Filter<Where> => select(simplify(node, unknownAs(goal)), goal, walk)
  const swapped = fieldFirst(leaf, goal)
  if (swapped) return selectInstead(swapped)

  const [first, ...rest] = leaf.field.path!
  const root = walk.scope(first)
  if (rest.length && !root.at) return selectInstead(nest(leaf))
  const field = rest.reduce((parent, key) => parent.at!(key), root)
  return isRelation(leaf) ? selectRelation(leaf, field, goal, walk) : field.compare(testOf(leaf), goal)
}

/** How an error about this test begins. `parent` tells `neq` from `eq`. */
function describeLeaf<Where>(leaf: FieldTest, walk: Walk<Where>, parent: ConditionNode | undefined): string {
  const op = leaf.op === 'as' ? leaf.operator : leaf.op
  const written = WRITTEN[op] ?? op
  const name = parent?.op === 'not' ? WRITTEN_NEGATED[written] ?? written : written
  const ownPath = leaf.field.path ?? (leaf as Comparison).operand.path ?? []
  return `${walk.orm} cannot filter by "${name}" on "${[...walk.path, ...ownPath].join('.')}" in ${walk.rule}`
}

function select<Where>(node: ConditionNode, goal: Goal, walk: Walk<Where>, parent?: ConditionNode): Filter<Where> {
  const refuse = (reason: string): never => unsupported(`${walk.orm} cannot filter by ${walk.rule}: ${reason}`)
  switch (node.op) {
    case 'and':
    case 'or': {
      const parts = node.of.map(part => select(part, goal, walk))
      const needsAll = (node.op === 'and') === goal.holds
      return needsAll ? walk.logic.all(parts) : walk.logic.any(parts)
    }
    case 'not':
      return select(node.of, mirror(goal), walk, node)
    case 'rule':
      return select(node.of, goal, { ...walk, rule: node.rule })
    case 'unknown':
      return goal.doubt
    case 'function':
      return refuse('its condition is a function. Write it with operators, or load the rows and check each with can().')
  }
  if (!Object.hasOwn(OPERATORS, node.op) && !OTHER_LEAVES.includes(node.op)) {
    refuse(`${kindName(node.op)} is not an operator. Pass the plan unchanged.`)
  }
  return explaining(() => describeLeaf(node, walk, parent), () => selectLeaf(node, goal, walk))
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
