import { isList, isText, refuse } from '../core/internal'
import type { Column, Columns } from '../testing/columns'
import { cellOf, columnsOf, namedIn, rowOf } from '../testing/matrix'
import type { Pair } from '../testing/matrix'
import { mayBeKnownWithoutRecord } from '../testing/open-terms'
import { hasRules } from '../testing/sources'
import { describeMasks } from './masks'
import { shortened } from './plain-words'
import type { PolicyCell, PolicyReply, PolicyRow } from './protocol'

const isPair = (pair: unknown): pair is Pair => isList(pair) && pair.length === 2 && pair.every(isText)

function policyCellOf(column: Column, [resource, action]: Pair): PolicyCell {
  const cell = cellOf(shortened(column.condition(action, resource)))
  return { ...cell, masks: cell.kind === 'never' ? [] : describeMasks(column.allows(action, resource)) }
}

function policyRowOf(columns: Columns, pair: Pair): PolicyRow {
  const row = rowOf(columns, pair, column => policyCellOf(column, pair))
  const everybody = [columns.guest, columns.signedIn, ...columns.roles.map(([, column]) => column)]
  const passable = {
    some: [row.guest, row.signedIn, ...Object.values(row.roles)].some(cell => cell.kind !== 'never'),
    all: everybody.some(column => mayBeKnownWithoutRecord(column.condition(row.action, row.resource))),
  }
  return { ...row, passable }
}

/** The matrix of `pairs`. Unless the app has `declared` its permissions, the names in the rules come first. */
export async function overviewOf(policy: unknown, { pairs, declared }: Record<string, unknown>): Promise<PolicyReply> {
  if (!isList(pairs) || !pairs.every(isPair)) refuse('invalid-input', 'pairs', 'expected a list of [resource, action].')
  if (!hasRules(policy)) return {}

  const columns = await columnsOf(policy)
  const named = declared ? [] : namedIn(columns.rules)
  const wanted = new Map([...named, ...pairs].map(pair => [JSON.stringify(pair), pair]))
  return {
    roles: columns.roles.map(([role]) => role),
    rows: [...wanted.values()].map(pair => policyRowOf(columns, pair)),
  }
}
