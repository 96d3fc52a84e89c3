import type { ConditionNode, Plan } from '../core'
import {
  OPERATORS, abandon, conversionProblem, convert, isRecord, isRelation, isScalar, isThenable, kindName, not, operatorOf,
  simplify, takesList, takesOperand, termsOf,
} from '../core/internal'
import type { Comparison, FieldTest, Operator, Relation, Term } from '../core/internal'
import { explaining, inexact, unsupported } from './errors'
import type { PairTest, Test } from './field-test'
import { complement, mirror, unknownAs } from './goal'
import type { Filter, Goal } from './goal'
import { fieldFirst, nest } from './rewrite'
import type { Field, Inner, Scope, Target } from './target'

interface Walk<Where, Side> extends Target<Where, Side> {
  /** Inside a relation, the fields of `$record`. */
  readonly record?: Scope<Where, Side>
  readonly rule: string
  readonly path: readonly string[]
}

const RELATIONS = ['can', 'nested', 'some', 'every', 'none']

/** Operators as their authors wrote them. */
const WRITTEN: Record<string, string | undefined> = {
  isNull: 'eq', hasNull: 'has', includes: 'contains', overlaps: 'in',
}
const WRITTEN_NEGATED: Record<string, string | undefined> = { eq: 'neq', in: 'nin' }

/** Whether a plan can hold this operand. A null for `eq` or `has` has been folded away by then. */
function isPlannedOperand(op: Operator, value: unknown): boolean {
  if (!takesOperand(op, value)) return false
  if (takesList(op)) return (value as unknown[]).every(isScalar)
  return value !== null || (op !== 'eq' && op !== 'has')
}

/** A comparison without its two sides. */
function optionsOf(comparison: Comparison): PairTest {
  const { caseInsensitive, as, strict, ids, nullIsUnknown } = comparison
  const op = operatorOf(comparison)
  if (op === 'matches') {
    inexact('a database reads regular expressions differently. Use "startsWith", "endsWith" or "contains".')
  }
  const problem = comparison.op === 'as' && conversionProblem(as, op, op)
  return problem ? inexact(problem) : { op, caseInsensitive, as, strict, ids, nullIsUnknown }
}

function testOf(comparison: Comparison): Test {
  const options = optionsOf(comparison)
  const { value } = comparison.operand
  if (!isPlannedOperand(options.op, value)) {
    inexact(`its operand is ${kindName(value)}, which no plan holds. Pass the plan unchanged.`)
  }
  return { ...options, value: options.as ? convert(value, options.as) : value }
}

/** The field at which a path begins. */
function startOf<Where, Side>({ from, path }: Term, walk: Walk<Where, Side>): Field<Where, Side> {
  if (!from) return walk.scope(path![0])
  if (from !== 'record' || !walk.record) inexact('it reads something other than the record.')
  if (!walk.aboutOuterRow) inexact('it reads $record from inside a relation. Test that field outside the relation.')
  return walk.record(path![0])
}

function selectPair<Where, Side>(comparison: Comparison, goal: Goal, walk: Walk<Where, Side>): Filter<Where> {
  const refuse = (): never =>
    inexact('it compares two fields of the record. Keep the result in a column, and test that.')
  const sideOf = (term: Term): Side => startOf(term, walk).side?.(term.path!.slice(1)) ?? refuse()
  const [field, operand] = [sideOf(comparison.field), sideOf(comparison.operand)]
  return walk.compareSides ? walk.compareSides(optionsOf(comparison), field, operand, goal) : refuse()
}

function selectRelation<Where, Side>(
  relation: Relation, field: Field<Where, Side>, goal: Goal, walk: Walk<Where, Side>,
): Filter<Where> {
  // `none` is "not some", and `every` is "not some not".
  const of = relation.op === 'every' ? not(relation.of) : relation.of
  const path = [...walk.path, ...relation.field.path]
  const record = relation.passesRecord ? walk.scope : walk.record
  const inner: Inner<Where, Side> = (scope, innerGoal) => select(of, innerGoal, { ...walk, scope, record, path })
  if (relation.op === 'can' && !field.holdsOneRecord) inexact('"can" needs a field that is a relation to one record.')
  if (relation.op === 'nested' || relation.op === 'can') return field.nested(inner, goal, of)
  const some = relation.op === 'some' ? goal : mirror(goal)
  return field.some(scope => inner(scope, some.holds ? some : complement(some)), some.holds)
}

function selectLeaf<Where, Side>(leaf: FieldTest, goal: Goal, walk: Walk<Where, Side>): Filter<Where> {
  const selectInstead = (node: ConditionNode): Filter<Where> => select(simplify(node, unknownAs(goal)), goal, walk)
  if (!isRelation(leaf) && !leaf.field.path) return selectInstead(fieldFirst(leaf, goal))
  if (!isRelation(leaf) && leaf.operand.path) return selectPair(leaf, goal, walk)

  const root = startOf(leaf.field, walk)
  const rest = leaf.field.path!.slice(1)
  if (rest.length && !root.at) return selectInstead(nest(leaf))
  const field = rest.reduce((parent, key) => parent.at!(key), root)
  return isRelation(leaf) ? selectRelation(leaf, field, goal, walk) : field.compare(testOf(leaf), goal)
}

/** How an error about this test begins. `parent` tells `neq` from `eq`. */
function describeLeaf<Where, Side>(leaf: FieldTest, walk: Walk<Where, Side>, parent?: ConditionNode): string {
  const op = leaf.op === 'as' ? leaf.operator : leaf.op
  const written = WRITTEN[op] ?? op
  const name = parent?.op === 'not' ? WRITTEN_NEGATED[written] ?? written : written
  const term = termsOf(leaf).find(({ path }) => path)
  const path = [...term?.from === 'record' ? ['$record'] : walk.path, ...term?.path ?? []]
  return `${walk.orm} cannot filter by "${name}" on "${path.join('.')}" in ${walk.rule}`
}

function select<Where, Side>(
  node: ConditionNode, goal: Goal, walk: Walk<Where, Side>, parent?: ConditionNode,
): Filter<Where> {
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
  const op = node.op === 'as' ? node.operator : node.op
  if (!Object.hasOwn(OPERATORS, op) && !RELATIONS.includes(node.op)) {
    refuse(`${kindName(op)} is not an operator. Pass the plan unchanged.`)
  }
  const where = explaining(() => describeLeaf(node, walk, parent), () => selectLeaf(node, goal, walk))
  const isAboutOuterRow = termsOf(node).some(({ from }) => from === 'record')
  return isAboutOuterRow && walk.aboutOuterRow ? walk.aboutOuterRow(where) : where
}

/** The filter for the rows that a plan accepts. */
export function translate<Where, Side>(plan: Plan, target: Target<Where, Side>): Filter<Where> {
  if (isRecord(plan)) {
    if (plan.kind === 'always' || plan.kind === 'never') return plan.kind === 'always'
    if (plan.kind === 'where' && isRecord(plan.condition)) {
      return select(plan.condition, { holds: true, doubt: false }, { ...target, rule: 'the plan', path: [] })
    }
  }
  abandon(plan)
  const got = isThenable(plan) ? 'a promise. Await it first' : kindName(plan)
  return unsupported(`to${target.orm}Where takes the result of access.plan(action, resource), but got ${got}.`)
}
