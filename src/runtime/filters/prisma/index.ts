import type { Plan } from '../../core'
import { checkKeys, isList, isPlainObject } from '../../core/internal'
import { unsupported } from '../errors'
import { translate } from '../translate'
import { HINTS, parseHints } from './hinted/options'
import type { PrismaWhereOptions } from './hinted/options'
import { hintedScope } from './hinted/fields'
import { expectFewValues, longestUncuttable } from './limits'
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

/** `{}` and `{ OR: [] }` change their meaning when they are nested. */
const allOrNone = (key: string, isAll: boolean): Clause => ({ [key]: isAll ? { notIn: [] } : { in: [] } })

interface Ending {
  readonly provider: Provider
  readonly key: () => string
  /** A list up to this length is never the one that Prisma cuts. */
  readonly shortList: number
}

function finished(where: Clause | boolean, { provider, key, shortList }: Ending): PrismaWhere {
  if (typeof where === 'boolean') return { AND: [allOrNone(key(), where)] }
  expectFewValues(where, provider)
  const parts = isList(where.AND) ? where.AND as Clause[] : [where]
  // Prisma cuts no query that has a `notIn` on one of its own columns. It fails, if the values are too many.
  return { AND: longestUncuttable(parts) > shortList ? [...parts, allOrNone(key(), true)] : parts }
}

function whereWithModel(plan: Plan, options: PrismaModelOptions): PrismaWhere {
  const hint = Object.keys(options).find(name => name !== 'model')
  if (hint) unsupported(`toPrismaWhere reads the schema from "model", and takes no hint beside it. Remove "${hint}".`)
  const model = parseModel(options.model)
  const where = translate(plan, { orm: 'Prisma', logic, scope: modelScope(model), compareSides })
  return finished(where, { provider: model.provider, key: () => keyOf(model), shortList: 1 })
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
  if (typeof where === 'boolean') return allOrNone(hints.key, where)
  // Postgres takes 32,766 values, and `key` may name no column, so it is used only for a list that could be the longest.
  return finished(where, { provider: 'postgresql', key: () => hints.key, shortList: 1000 })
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
  if (isPlainObject(options) && 'schema' in options) unsupported('toPrismaWhere takes its model as { model: models.Post }.')
  checkKeys(options, ['model', ...HINTS], 'unsupported-filter', 'toPrismaWhere, options')
  return 'model' in options ? whereWithModel(plan, options) : whereWithHints(plan, options)
}
