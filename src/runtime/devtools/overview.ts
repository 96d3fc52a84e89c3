import { isList, isText, refuse } from '../core/internal'
import { columnsOf, matrixOf, namedIn } from '../testing/matrix'
import type { Pair } from '../testing/matrix'
import { mayBeKnownWithoutRecord } from '../testing/open-terms'
import { hasRules, storeOf } from '../testing/sources'
import type { PolicyReply } from './protocol'

const isPair = (pair: unknown): pair is Pair => isList(pair) && pair.length === 2 && pair.every(isText)

/** The matrix of `pairs`. Unless the app has `declared` its permissions, the names in the rules come first. */
export async function overviewOf(policy: unknown, { pairs, declared }: Record<string, unknown>): Promise<PolicyReply> {
  if (!isList(pairs) || !pairs.every(isPair)) refuse('invalid-input', 'pairs', 'expected a list of [resource, action].')
  if (!hasRules(policy)) return { stored: false }

  const columns = await columnsOf(policy)
  const named = declared ? [] : namedIn(columns.rules)
  const wanted = new Map([...named, ...pairs].map(pair => [JSON.stringify(pair), pair]))
  const { roles, rows } = matrixOf(columns, [...wanted.values()])
  const everybody = [columns.guest, columns.signedIn, ...columns.roles.map(([, column]) => column)]
  return {
    stored: !!storeOf(policy),
    roles,
    rows: rows.map(row => ({
      ...row,
      passable: {
        some: [row.guest, row.signedIn, ...Object.values(row.roles)].some(cell => cell.kind !== 'never'),
        all: everybody.some(column => mayBeKnownWithoutRecord(column(row.action, row.resource))),
      },
    })),
  }
}
