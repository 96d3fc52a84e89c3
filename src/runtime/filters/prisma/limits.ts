// When a query has more values than its database takes, Prisma 7 cuts the longest list into parts, runs the query for
// each, and adds up the rows. Under a negation or an OR that is wrong: a row that one part denies passes by the others.
import { isList, isPlainObject } from '../../core/internal'
import { unsupported } from '../errors'
import type { Provider } from './model/schema'
import type { Clause } from './where'

/** A little above these, no query would run. */
const MOST_VALUES: Record<Provider, number> = { postgresql: 30_000, mysql: 30_000, sqlite: 900 }

function countValues(filter: unknown): number {
  if (!isList(filter) && !isPlainObject(filter)) return 1
  return Object.entries(filter).reduce((sum, [name, part]) => sum + (name === 'mode' ? 0 : countValues(part)), 0)
}

export function expectFewValues(where: Clause, provider: Provider): void {
  const values = countValues(where)
  if (values <= MOST_VALUES[provider]) return
  unsupported(`Prisma cannot filter by ${values} values: the limit is ${MOST_VALUES[provider]}. `
    + 'Keep long lists in a table, and test it with "some".')
}

function longestListIn(filter: unknown): number {
  if (!isList(filter) && !isPlainObject(filter)) return 0
  const lengthOf = ([name, part]: [string, unknown]): number =>
    (name === 'in' || name === 'notIn') && isList(part) ? part.length : longestListIn(part)
  return Object.entries(filter).reduce((longest, entry) => Math.max(longest, lengthOf(entry)), 0)
}

/** `{ id: { in } }` on its own, whose parts do add up. */
function isPlainList(part: Clause): boolean {
  const [test, ...others] = Object.values(part)
  return !others.length && isPlainObject(test) && Object.keys(test).join() === 'in' && isList(test.in)
}

/** The length of the longest list that must not be cut, among the parts of an AND. */
export const longestUncuttable = (parts: readonly Clause[]): number => longestListIn(parts.filter(part => !isPlainList(part)))
