import type { Plan } from '../../core'
import { checkKeys, isList, isPlainObject } from '../../core/internal'
import { unsupported } from '../errors'
import { translate } from '../translate'
import { HINTS, hintedScope, parseHints } from './hints'
import type { PrismaWhereOptions } from './hints'
import { keyOf, modelScope } from './model/fields'
import { compareSides } from './model/pairs'
import { parseModel } from './model/schema'
import type { PrismaModel, Provider } from './model/schema'
import { logic } from './where'
import type { Clause } from './where'

export type { PrismaModel, PrismaWhereOptions }

export interface PrismaModelOptions<Model extends PrismaModel = PrismaModel> {
  /** One of the `models` that the `nuxt-can-prisma` generator wrote. */
  model: Model
}

/** Fits the `where` of any model. Combine it under `AND` or `OR`: a spread can overwrite part of it. */
export interface PrismaWhere {
  AND?: object[]
}

/** Prisma's types take a reference to a field only in the `where` of that field's model. */
interface FilterOf<Name> {
  equals?: { modelName: Name, name: string, typeName: never, isList: never }
}

type ColumnName<Model extends PrismaModel> = keyof Model['schema']['models'][Model['name']]['columns']

/** Fits the `where` of this model, and of no other. */
export type PrismaModelWhere<Model extends PrismaModel> = string extends Model['name']
  ? PrismaWhere
  : { AND?: { [Name in ColumnName<Model>]?: FilterOf<Model['name']> }[] }

/** A little above these, Prisma splits a query and adds up the rows, which is wrong under OR and NOT. */
const MOST_VALUES: Record<Provider, number> = { postgresql: 30_000, mysql: 30_000, sqlite: 900 }

function countValues(filter: unknown): number {
  if (!isList(filter) && !isPlainObject(filter)) return 1
  return Object.entries(filter).reduce((sum, [name, part]) => sum + (name === 'mode' ? 0 : countValues(part)), 0)
}

function finished(where: Clause, provider: Provider): PrismaWhere {
  const values = countValues(where)
  if (values > MOST_VALUES[provider]) {
    unsupported(`Prisma cannot filter by ${values} values: the limit is ${MOST_VALUES[provider]}. `
      + 'Keep long lists in a table, and test it with "some".')
  }
  return { AND: isList(where.AND) ? where.AND as object[] : [where] }
}

/** `{}` and `{ OR: [] }` change their meaning when they are nested. */
const allOrNone = (key: string, isAll: boolean): Clause => ({ [key]: isAll ? { notIn: [] } : { in: [] } })

function whereWithModel(plan: Plan, options: PrismaModelOptions): PrismaWhere {
  const hint = Object.keys(options).find(name => name !== 'model')
  if (hint) unsupported(`toPrismaWhere reads the schema from "model", and takes no hint beside it. Remove "${hint}".`)
  const model = parseModel(options.model)
  const where = translate(plan, { orm: 'Prisma', logic, scope: modelScope(model), compareSides })
  return finished(typeof where === 'boolean' ? allOrNone(keyOf(model), where) : where, model.provider)
}

let hasWarned = false

function whereWithHints(plan: Plan, options: PrismaWhereOptions): PrismaWhere {
  const hints = parseHints(options)
  if (process.env.NODE_ENV !== 'production' && !hasWarned) {
    hasWarned = true
    console.warn('[nuxt-can] Without a model, toPrismaWhere cannot see column types, and may select rows that can() '
      + 'refuses. Add the nuxt-can-prisma generator to your schema, and pass { model: models.Post }.')
  }
  const where = translate(plan, { orm: 'Prisma', logic, scope: hintedScope(hints) })
  return typeof where === 'boolean' ? allOrNone(hints.key, where) : finished(where, 'postgresql')
}

/**
 * A Prisma `where` for exactly the rows that a plan accepts, on Postgres, SQLite, MySQL or MariaDB.
 * Throws an `AccessError` that names the rule if Prisma cannot say the same.
 */
export function toPrismaWhere<Model extends PrismaModel>(
  plan: Plan, options: PrismaModelOptions<Model>,
): PrismaModelWhere<Model>
/** The same without a model, for Postgres. It cannot see column types, so prefer `{ model }`. */
export function toPrismaWhere(plan: Plan, options?: PrismaWhereOptions): PrismaWhere
export function toPrismaWhere(plan: Plan, options: PrismaModelOptions | PrismaWhereOptions = {}): PrismaWhere {
  checkKeys(options, ['model', ...HINTS], 'unsupported-filter', 'toPrismaWhere, options')
  return 'model' in options ? whereWithModel(plan, options) : whereWithHints(plan, options)
}
