import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { UNLOADED } from '../../core/internal'
import { inexact } from '../errors'
import { accepts } from '../goal'
import type { Goal } from '../goal'
import { storable } from '../text'
import { answerFor, isNullTest } from '../field-test'
import type { Test } from '../field-test'
import type { Field } from '../target'
import { compareValues, wantsPresent } from './compare'
import type { JsonSyntax } from './dialect'
import { compareList } from './lists'
import { all, any } from './sql'
import type { Where } from './sql'

/**
 * Beside JSON's own types, a value can be `missing` from its object, `absent` because it lies below a null,
 * or `opaque`: every test of it is unknown.
 */
type JsonType = 'null' | 'string' | 'number' | 'boolean' | 'array' | 'object' | 'missing' | 'absent' | 'opaque'

/** The type of a member, where that follows from the type of what holds it. */
const DECIDED_BY_PARENT = { opaque: 'opaque', null: 'absent', absent: 'absent' }

/** The rows whose value has one of these types and passes what is given for it. */
function byType(type: SQL, cases: Record<JsonType, Where>): Where {
  const groups = new Map<Where, string[]>()
  for (const [name, rows] of Object.entries(cases)) groups.set(rows, [...groups.get(rows) ?? [], `'${name}'`])
  const isOneOf = (names: string[]): Where => groups.size === 1 || sql`${type} in (${sql.raw(names.join(', '))})`
  return any(Array.from(groups, ([rows, names]) => all([isOneOf(names), rows])))
}

function valueField(syntax: JsonSyntax, json: SQL, type: SQL): Field<SQL, never> {
  function compare(test: Test, goal: Goal): Where {
    const on = (sample: unknown): boolean => accepts(goal, answerFor(test, sample))
    const scalars = syntax.scalars(json)
    const scalar = (name: keyof typeof scalars): Where =>
      isNullTest(test) ? wantsPresent(test, goal) : compareValues(scalars[name], test, goal)
    const { table, element } = syntax.elements(json)
    const compareElement = valueField(syntax, element, syntax.typeOf(element)).compare
    return byType(type, {
      string: scalar('string'),
      number: scalar('number'),
      boolean: scalar('boolean'),
      array: compareList({ elements: table, compareElement }, test, goal),
      object: on({}),
      null: on(null),
      missing: on(undefined),
      absent: accepts(goal, answerFor({ ...test, strict: false }, undefined)),
      opaque: on(UNLOADED),
    })
  }

  function at(key: string): Field<SQL, never> {
    const member = syntax.member(json, storable(key))
    const value = key === 'length'
      ? sql`(case ${syntax.typeOf(json)} when 'array' then ${syntax.length(json)} else ${member} end)`
      : member
    // A field asked of a list is a forgotten `some`.
    const cases = Object.entries({ ...DECIDED_BY_PARENT, ...key !== 'length' && { array: 'opaque' } })
      .map(([parent, own]) => `when '${parent}' then '${own}'`)
    const memberType = sql`(case ${type} ${sql.raw(cases.join(' '))} else coalesce(${syntax.typeOf(value)}, 'missing') end)`
    return valueField(syntax, value, memberType)
  }

  const field: Field<SQL, never> = {
    compare,
    at,
    nested(inner, goal) {
      const rows = inner(key => key === undefined ? field : at(key), goal)
      const { doubt } = goal
      return byType(type, {
        object: rows,
        array: rows,
        null: !goal.holds,
        string: doubt,
        number: doubt,
        boolean: doubt,
        missing: doubt,
        absent: doubt,
        opaque: doubt,
      })
    },
    some: () => inexact('the records are inside a JSON column. Put them in a table, and add it to the "relations" option.'),
  }
  return field
}

/** A JSON column, in which each row can hold a value of another type. */
export function jsonField(column: SQL, syntax: JsonSyntax): Field<SQL, never> {
  const json = syntax.document(column)
  const type = sql`coalesce(${syntax.typeOf(json)}, 'null')`
  return valueField(syntax, json, syntax.reparses ? sql`replace(${type}, 'string', 'opaque')` : type)
}
