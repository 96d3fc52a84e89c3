import { Column, is, sql } from 'drizzle-orm'
import { didYouMean } from '../../../core/internal'
import { inexact } from '../../errors'
import { isNullTest } from '../../field-test'
import { complement } from '../../goal'
import { EXPR_ON_RECORD, HOLDS_ONE_RECORD, HOLDS_RECORDS } from '../../reasons'
import { all, exists, negation } from '../sql'
import type { Where } from '../sql'
import { columnField, listScope } from '../values/columns'
import { wantsPresent } from '../values/compare'
import type { Dialect } from '../values/dialect'
import type { Side, SqlField, SqlScope } from '../values/pairs'
import { fieldsOf, namesOf, refer } from './source'
import type { Join, Relations, Source } from './source'

/** What all the tables of one filter share. */
export interface Query {
  readonly dialect: Dialect
  /** Each subquery has an alias of its own, so that none hides a table that `$record` reads. */
  readonly nextAlias: () => string
}

/** The rows that have (or, if not `wanted`, lack) a related row that passes `where`. */
type Related = (where: Where, wanted: boolean) => Where

function oneField(join: Join, related: Related, scope: SqlScope): SqlField {
  const misused = (): never => inexact(HOLDS_ONE_RECORD)

  function side([key, ...rest]: readonly string[]): Side {
    const inner = (key === undefined ? misused() : scope(key)).side?.(rest) ?? misused()
    const isMissing = related(negation(inner.isMissing ?? false), false)
    return { ...inner, column: sql`(select ${inner.column} from ${join.from} where ${join.on})`, isMissing }
  }

  return {
    holdsOneRecord: true,
    compare: (test, goal) => isNullTest(test) ? related(true, wantsPresent(test, goal)) : misused(),
    nested: (inner, goal) => related(inner(scope, goal.holds ? goal : complement(goal)), goal.holds),
    some: misused,
    side,
  }
}

function manyField(join: Join, related: Related, scope: SqlScope, { among }: Dialect): SqlField {
  const misused = (): never => inexact(HOLDS_RECORDS)
  const parts = (): SqlScope => listScope(list, sql`(select count(*) from ${join.from} where ${join.on})`, among)
  const list: SqlField = {
    compare: (test, goal) => isNullTest(test) ? wantsPresent(test, goal) : misused(),
    nested: (inner, goal) => inner(parts(), goal),
    some: (select, wanted) => related(select(scope), wanted),
    side: ([key, ...rest]) => key === undefined ? misused() : parts()(key).side!(rest),
  }
  return list
}

function relationField(join: Join, query: Query): SqlField {
  const scope = tableScope(join.child, join.relations, query)
  const { dialect } = query
  const related: Related = (where, wanted) => (dialect.exists ?? exists)(join, all([join.on, where]), wanted)
  return join.isMany ? manyField(join, related, scope, dialect) : oneField(join, related, scope)
}

export function tableScope(source: Source, relations: Relations, query: Query): SqlScope {
  const fields = fieldsOf(source.table)

  function unknownField(key: string): never {
    const table = source.alias ? 'the related table' : `the table "${namesOf(source.table).originalName}"`
    const hint = didYouMean(key, [...Object.keys(fields), ...relations.keys()])
    return inexact(`"${key}" is not a column of ${table}.${hint} `
      + 'If it is a relation, pass the "db" that declares it, or add it to the "relations" option.')
  }

  return (key) => {
    if (key === undefined) inexact(EXPR_ON_RECORD)
    const join = relations.get(key)
    if (join) return relationField(join(source, query.nextAlias()), query)
    const column = Object.hasOwn(fields, key) ? fields[key] : unknownField(key)
    if (is(column, Column)) return columnField(refer(source, column), column, query.dialect)
    return inexact('the view does not say the type of this field. Declare the view with its columns.')
  }
}
