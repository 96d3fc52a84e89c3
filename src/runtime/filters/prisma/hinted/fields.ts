// A filter without a model, which knows only what the caller says of the schema.
import type { ConditionNode } from '../../../core'
import { TRUE, UNKNOWN, isText, termsOf } from '../../../core/internal'
import { inexact } from '../../errors'
import { accepts } from '../../goal'
import type { Goal } from '../../goal'
import { answerFor, isEquality } from '../../field-test'
import type { Test } from '../../field-test'
import { EXPR_ON_RECORD, NO_PART_OF_LIST } from '../../reasons'
import type { Field, Scope } from '../../target'
import type { Hints } from './options'
import { integersOf } from './integers'
import { compareLength, splitList } from './lists'
import { RESERVED_NAME } from '../reasons'
import { splitScalar } from './scalars'
import { all, among, any } from '../where'
import type { Clause, On, Where } from '../where'

const LIST_OPERATORS = ['has', 'hasSome', 'hasEvery', 'hasNull', 'subsetOf']

/** Whether a nested condition has a test of this key. With no key, that is `$expr`. */
function mentions(node: ConditionNode, key?: string): boolean {
  if ('field' in node) return termsOf(node).some(({ path }) => path && path[0] === key)
  return 'of' in node && [node.of].flat().some(part => mentions(part, key))
}

function hintedField(hints: Hints, key: string, path: string): Field<Clause, never> {
  if (key === 'AND' || key === 'OR' || key === 'NOT') inexact(RESERVED_NAME)
  const on: On = filter => ({ [key]: filter })
  const listed = hints.lists.includes(path)
  const holdsIntegers = hints.ints.includes(path) || hints.bigints.includes(path)
  const related = hintedScope(hints, `${path}.`)

  function isNullable(): boolean {
    if (Object.hasOwn(hints.nullable, path)) return hints.nullable[path]!
    const name = /^[a-z_]\w*$/i.test(path) ? path : `'${path}'`
    return inexact(`the rows depend on whether it can be NULL. `
      + `Add nullable: { ${name}: true } to the options of toPrismaWhere, or false if it cannot.`)
  }

  /** Prisma reads a NULL list as an empty one, so that is what `can` sees. */
  function compareList(test: Test, goal: Goal): Where {
    if (test.as) inexact(`without a model, a filter cannot read a column as: '${test.as}'.`)
    if (test.op === 'exists' || test.op === 'isNull') return accepts(goal, answerFor(test, []))
    const { yes, no } = splitList(on, test)
    const constant = test.value === null || [test.value].flat().length === 0
    const whenNull = accepts(goal, answerFor(test, [])) && (constant || isNullable())
    return any([goal.holds ? yes : no, whenNull && on({ equals: null })])
  }

  /** Postgres sorts NaN above every number, and `can` finds it unknown. Prisma refuses this test for an integer column. */
  function withNaN(rows: Where, { doubt }: Goal): Where {
    if (!hints.floats.includes(path)) return rows
    return doubt ? any([rows, on({ equals: Number.NaN })]) : all([rows, on({ not: Number.NaN })])
  }

  /** A test that tells only NULL from the rest. */
  function byNull(onSet: boolean, onNull: boolean): Where {
    if (onSet === onNull || !isNullable()) return onSet
    return onNull ? on(null) : { NOT: on(null) }
  }

  function compareIntegers(test: Test, goal: Goal): Where {
    const { values, elsewhere } = integersOf(test, hints.bigints.includes(path) ? 64 : 32)
    const onNull = accepts(goal, answerFor(test, null))
    if (!values.length) return byNull(accepts(goal, elsewhere), onNull)
    const { yes, no } = among(on, values)
    return any([accepts(goal, TRUE) && yes, accepts(goal, elsewhere) && no, onNull && isNullable() && on(null)])
  }

  function compare(test: Test, goal: Goal): Where {
    const { op, value } = test
    if (test.as) inexact(`without a model, a filter cannot read a column as: '${test.as}'.`)
    const needsList = LIST_OPERATORS.includes(op) || (op === 'includes' && value !== null && !isText(value))
    if (listed || needsList) return compareList(test, goal)
    if (holdsIntegers && isEquality(test)) return compareIntegers(test, goal)
    const onNull = accepts(goal, answerFor(test, null))
    if (op !== 'exists' && op !== 'isNull' && value !== null) {
      const { yes, no } = splitScalar(on, test, goal)
      return any([withNaN(goal.holds ? yes : no, goal), onNull && isNullable() && on(null)])
    }
    return byNull(accepts(goal, op === 'includes' ? UNKNOWN : answerFor(test, true)), onNull)
  }

  const listScope: Scope<Clause, never> = (part) => {
    if (part === undefined) return { ...field, compare: compareList }
    const misused = (): never => inexact(NO_PART_OF_LIST)
    if (part !== 'length') misused()
    if (!listed) {
      inexact(`Prisma cannot count. For a list column, add lists: ['${path}'] to test whether it is empty. `
        + 'For a relation, use "some" or "none". For a column named length, add it to "nullable".')
    }
    const empty = (): Where => any([on({ isEmpty: true }), isNullable() && on({ equals: null })])
    return { compare: (test, goal) => compareLength(on, empty, test, goal), nested: misused, some: misused }
  }

  const field: Field<Clause, never> = {
    compare,
    nested(inner, goal, node) {
      const counts = mentions(node, 'length') && !Object.hasOwn(hints.nullable, `${path}.length`)
      if (listed || mentions(node) || counts) return inner(listScope, goal)
      const where = inner(related, goal)
      // `isNot` with a condition loses the rows for which that condition is NULL.
      return any([where && on({ is: where === true ? {} : where }), !goal.holds && on({ isNot: {} })])
    },
    some(select, wanted) {
      const where = select(related)
      return where ? on({ [wanted ? 'some' : 'none']: where === true ? {} : where }) : !wanted
    },
  }
  return field
}

export function hintedScope(hints: Hints, prefix = ''): Scope<Clause, never> {
  return (key) => {
    if (key === undefined) inexact(EXPR_ON_RECORD)
    return hintedField(hints, key, prefix + key)
  }
}
