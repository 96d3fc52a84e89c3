import { sql } from 'drizzle-orm'
import type { Column, SQL } from 'drizzle-orm'
import { UNLOADED } from '../../../core/internal'
import { inexact } from '../../errors'
import { accepts } from '../../goal'
import type { Goal } from '../../goal'
import { storable } from '../../text'
import { answerFor, isNullTest } from '../../field-test'
import type { Test } from '../../field-test'
import { compareValues, wantsPresent } from './compare'
import type { JsonPath, JsonSyntax } from './dialect'
import { compareList } from './lists'
import type { List } from './lists'
import type { SqlField } from './pairs'
import { all, any } from '../sql'
import type { Where } from '../sql'

/**
 * Beside JSON's own types, a value can be `missing` from its object, `absent` because it lies below a null,
 * or `opaque`: every test of it is unknown.
 */
type JsonType = 'null' | 'string' | 'number' | 'boolean' | 'array' | 'object' | 'missing' | 'absent' | 'opaque'

/** The type of a member, where that follows from the type of what holds it. */
const DECIDED_BY_PARENT = { opaque: 'opaque', null: 'absent', absent: 'absent' }

const NOT_TEXT: readonly JsonType[] = ['number', 'boolean', 'array', 'object']
const NOT_NULL: readonly JsonType[] = ['string', ...NOT_TEXT]

interface JsonValue {
  readonly json: SQL
  readonly type: SQL
  /** What the database says its type is: a shorter form of `type`, which is right for `plainTypes`. */
  readonly ownType: SQL
  readonly plainTypes: readonly JsonType[]
  /** Absent for an element or a length. */
  readonly path?: JsonPath
}

/** The rows whose value has one of these types and passes what is given for it. */
function byType(syntax: JsonSyntax, value: JsonValue, cases: Record<JsonType, Where>): Where {
  const groups = new Map<Where, string[]>()
  for (const [name, rows] of Object.entries(cases)) groups.set(rows, [...groups.get(rows) ?? [], name])

  function isOneOf(names: string[]): Where {
    if (groups.size === 1) return true
    const type = names.every(name => value.plainTypes.includes(name as JsonType)) ? value.ownType : value.type
    const test = sql`${type} in (${sql.raw(names.map(name => `'${name}'`).join(', '))})`
    return syntax.seldomFalse?.(test) ?? test
  }
  return any(Array.from(groups, ([rows, names]) => all([isOneOf(names), rows])))
}

function valueField(syntax: JsonSyntax, value: JsonValue): SqlField {
  const { json, type, path } = value

  function compare(test: Test, goal: Goal): Where {
    if (test.as) inexact('"as" cannot read a value inside a JSON column. Keep the value in a column of its own.')
    const on = (sample: unknown): boolean => accepts(goal, answerFor(test, sample))
    const scalars = syntax.scalars(json, path?.keys.length ? path : undefined)
    const scalar = (name: keyof typeof scalars): Where =>
      isNullTest(test) ? wantsPresent(test, goal) : compareValues(scalars[name], test, goal)
    const { element, ...elements } = syntax.elements(json)
    const elementType = syntax.typeOf(element)
    const item: JsonValue = { json: element, type: elementType, ownType: elementType, plainTypes: NOT_NULL }
    const compareElement: List['compareElement'] = (each, inner) => valueField(syntax, item).compare(each, inner)
    return byType(syntax, value, {
      string: scalar('string'),
      number: scalar('number'),
      boolean: scalar('boolean'),
      array: compareList({ elements, compareElement }, test, goal),
      object: on({}),
      null: on(null),
      missing: on(undefined),
      absent: accepts(goal, answerFor({ ...test, strict: false }, undefined)),
      opaque: on(UNLOADED),
    })
  }

  function at(key: string): SqlField {
    const member = syntax.member(json, storable(key))
    const child = key === 'length'
      ? sql`(case ${syntax.typeOf(json)} when 'array' then ${syntax.length(json)} else ${member} end)`
      : member
    // A field asked of a list is a forgotten `some`.
    const cases = Object.entries({ ...DECIDED_BY_PARENT, ...key !== 'length' && { array: 'opaque' } })
      .map(([parent, own]) => `when '${parent}' then '${own}'`)
    const ownType = syntax.typeOf(child)
    const memberType = sql`(case ${type} ${sql.raw(cases.join(' '))} else coalesce(${ownType}, 'missing') end)`
    const childPath = path && key !== 'length' ? { column: path.column, keys: [...path.keys, key] } : undefined
    return valueField(syntax, { json: child, type: memberType, ownType, plainTypes: NOT_NULL, path: childPath })
  }

  const field: SqlField = {
    compare,
    at,
    nested(inner, goal) {
      const rows = inner(key => key === undefined ? field : at(key), goal)
      const { doubt } = goal
      return byType(syntax, value, {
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
    some: () => inexact('the records are inside a JSON column. Put them in a table, and declare a relation to it.'),
  }
  return field
}

/** A JSON column, in which each row can hold a value of another type. */
export function jsonField(column: SQL, declared: Column, syntax: JsonSyntax): SqlField {
  const json = syntax.document(column)
  const ownType = syntax.typeOf(json)
  const type = sql`coalesce(${ownType}, 'null')`
  const value: JsonValue = { json, type, ownType, plainTypes: NOT_NULL, path: { column, keys: [] } }
  if (!syntax.reparses?.(declared)) return valueField(syntax, value)
  return valueField(syntax, { ...value, type: sql`replace(${type}, 'string', 'opaque')`, plainTypes: NOT_TEXT })
}
