import { isPlainObject, isText, isTextList } from '../../../core/internal'
import { unsupported } from '../../errors'

/** What the caller says of the schema, where there is no generated model. */
export interface PrismaWhereOptions {
  /**
   * Whether each column can be NULL, by path: `{ 'locked': false, 'notes.state': true }`.
   * A filter that depends on a column not listed here throws.
   */
  nullable?: Readonly<Record<string, boolean>>
  /**
   * The paths of list columns, for the tests that do not show it: `length`, `exists`, and a stored policy's `in` and
   * `contains`.
   */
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

export type Hints = Required<PrismaWhereOptions>

export const HINTS = ['nullable', 'lists', 'floats', 'ints', 'bigints', 'key']

export function parseHints(options: PrismaWhereOptions): Hints {
  const refuse = (name: string, problem: string): never =>
    unsupported(`The "${name}" option of toPrismaWhere ${problem}.`)
  const { nullable = {}, lists = [], floats = [], ints = [], bigints = [], key = 'id' } = options
  if (!isPlainObject(nullable) || Object.values(nullable).some(value => typeof value !== 'boolean')) {
    refuse('nullable', 'maps paths to true or false, such as { locked: false, \'notes.state\': true }')
  }
  for (const [name, paths] of Object.entries({ lists, floats, ints, bigints })) {
    if (isTextList(paths)) continue
    refuse(name, 'is a list of paths, such as [\'column\', \'relation.column\']')
  }
  if (!isText(key) || !key) refuse('key', 'is the name of a required column, such as \'id\'')
  return { nullable, lists, floats, ints, bigints, key }
}
