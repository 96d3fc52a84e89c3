import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { OPERATORS, UNLOADED } from '../../core/internal'
import { inexact } from '../errors'
import { accepts } from '../goal'
import type { Goal } from '../goal'
import { storable } from '../text'
import type { Field, Test } from '../translate'
import { compareValues, isNullTest, wantsPresent } from './compare'
import type { JsonSyntax } from './dialect'
import { compareList } from './lists'
import { all, any } from './sql'
import type { Where } from './sql'

/** Beside JSON's own types, a value can be `missing`, or `opaque`: every test of it is unknown. */
type JsonType = 'null' | 'string' | 'number' | 'boolean' | 'array' | 'object' | 'missing' | 'opaque'

/** The rows whose value has one of these types and passes what is given for it. */
function byType(type: SQL, cases: Record<JsonType, Where>): Where {
  const groups = new Map<Where, string[]>()
  for (const [name, rows] of Object.entries(cases)) groups.set(rows, [...groups.get(rows) ?? [], `'${name}'`])
  const isOneOf = (names: string[]): Where => groups.size === 1 || sql`${type} in (${sql.raw(names.join(', '))})`
  return any(Array.from(groups, ([rows, names]) => all([isOneOf(names), rows])))
}

function valueField(syntax: JsonSyntax, json: SQL, type: SQL): Field<SQL> {
  function compare(test: Test, goal: Goal): Where {
    const on = (sample: unknown): boolean => accepts(goal, OPERATORS[test.op](sample, test.value))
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
      opaque: on(UNLOADED),
    })
  }

  function at(key: string): Field<SQL> {
    const member = syntax.member(json, storable(key))
    const value = key === 'length'
      ? sql`(case ${syntax.typeOf(json)} when 'array' then ${syntax.length(json)} else ${member} end)`
      : member
    // A field asked of a list is a forgotten `some`.
    const closed = sql.raw(key === 'length' ? `'opaque'` : `'opaque', 'array'`)
    return valueField(syntax, value, sql`(case when ${type} in (${closed}) then 'opaque' else coalesce(${syntax.typeOf(value)}, 'missing') end)`)
  }

  const field: Field<SQL> = {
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
        opaque: doubt,
      })
    },
    some: () => inexact('the records are inside a JSON column. Put them in a table, and add it to the "relations" option.'),
  }
  return field
}

/** A JSON column, in which each row can hold a value of another type. */
export function jsonField(column: SQL, syntax: JsonSyntax): Field<SQL> {
  const json = syntax.document(column)
  const type = sql`coalesce(${syntax.typeOf(json)}, 'null')`
  return valueField(syntax, json, syntax.reparses ? sql`replace(${type}, 'string', 'opaque')` : type)
}
