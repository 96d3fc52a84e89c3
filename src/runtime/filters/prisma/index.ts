import type { Plan } from '../../core'
import { checkKeys, isList, isPlainObject, isText } from '../../core/internal'
import { unsupported } from '../errors'
import { translate } from '../translate'
import { modelScope } from './models'
import { logic } from './where'

export interface PrismaWhereOptions {
  /**
   * Whether each column can be NULL, by path: `{ 'locked': false, 'notes.state': true }`.
   * A filter that depends on a column not listed here throws.
   */
  nullable?: Readonly<Record<string, boolean>>
  /** The paths of list columns, for the tests that do not show it: `length`, `exists`, and a stored policy's `in` and `contains`. */
  lists?: readonly string[]
  /** The paths of Float columns that may hold NaN, which then passes no allow and escapes no deny. */
  floats?: readonly string[]
  /** The paths of Int columns that meet a scope or an `Engine`'s id. Those are text, which Prisma refuses there. */
  ints?: readonly string[]
  /** The same for BigInt columns. */
  bigints?: readonly string[]
  /**
   * A required column of the model, from which "every row" and "no row" are built.
   * @default 'id'
   */
  key?: string
}

/** Fits the `where` of any model. Combine it under `AND` or `OR`: a spread can overwrite part of it. */
export interface PrismaWhere {
  AND?: object[]
}

const OPTIONS = ['nullable', 'lists', 'floats', 'ints', 'bigints', 'key']

/** Near 32,766 values Prisma splits a query and adds up the rows, which is wrong under OR and NOT. */
const MOST_VALUES = 30_000

function countValues(filter: unknown): number {
  if (!isList(filter) && !isPlainObject(filter)) return 1
  return Object.entries(filter).reduce((sum, [name, part]) => sum + (name === 'mode' ? 0 : countValues(part)), 0)
}

/**
 * A Prisma `where` for exactly the rows that a plan accepts, on Postgres.
 * Throws an `AccessError` that names the rule if Prisma cannot say the same.
 */
export function toPrismaWhere(plan: Plan, options: PrismaWhereOptions = {}): PrismaWhere {
  checkKeys(options, OPTIONS, 'unsupported-filter', 'toPrismaWhere, options')
  const { nullable = {}, lists = [], floats = [], ints = [], bigints = [], key = 'id' } = options
  if (!isPlainObject(nullable) || Object.values(nullable).some(value => typeof value !== 'boolean')) {
    unsupported('The "nullable" option of toPrismaWhere maps paths to true or false, such as { locked: false, \'notes.state\': true }.')
  }
  for (const [name, paths] of Object.entries({ lists, floats, ints, bigints })) {
    if (!isList(paths) || !paths.every(isText)) unsupported(`The "${name}" option of toPrismaWhere is a list of paths, such as ['column', 'relation.column'].`)
  }
  if (!isText(key) || !key) unsupported('The "key" option of toPrismaWhere is the name of a required column, such as \'id\'.')

  const where = translate(plan, { orm: 'Prisma', logic, scope: modelScope({ nullable, lists, floats, ints, bigints }) })
  if (typeof where === 'boolean') return { [key]: where ? { notIn: [] } : { in: [] } }
  const values = countValues(where)
  if (values > MOST_VALUES) unsupported(`Prisma cannot filter by ${values} values: the limit is ${MOST_VALUES}. Keep long lists in a table, and test it with "some".`)
  return { AND: isList(where.AND) ? where.AND as object[] : [where] }
}
