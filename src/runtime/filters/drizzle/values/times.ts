import type { SQL } from 'drizzle-orm'
import { instantOf, isInstant } from '../../../core/internal'
import { DAY, isoOf } from '../../dates'
import { all } from '../sql'
import { compared, mapOperands } from './domains'
import type { Among, Domain } from './domains'
import { integers } from './numbers'

/** Dates kept as a count of `step` milliseconds. `view` compares with the dialect's other date columns. */
export function instants(counts: Domain, step: number, view: SQL): Domain {
  const byCount = mapOperands(counts, operand => instantOf(operand) / step)
  return { ...byCount, sample: new Date(0), takes: isInstant, paired: { view } }
}

/** A column of days, each of which is read as its midnight in UTC. */
export function days(column: SQL, among: Among, view: SQL): Domain {
  return instants(integers(column, among, 32, day => isoOf(Number(day) * DAY).slice(0, 10)), DAY, view)
}

export interface TimestampColumn {
  readonly column: SQL
  readonly among: Among
  /** The column without its microseconds, in UTC and with no zone. */
  readonly truncated: SQL
  /** Turns an ISO date-time into what the database reads. */
  readonly write: (iso: string) => string
}

/** The database keeps microseconds, which a `Date` drops: each instant stands for a whole millisecond. */
export function timestamps({ column, among, truncated, write }: TimestampColumn): Domain {
  const startOf = (operand: unknown): string => write(isoOf(instantOf(operand)))
  const endOf = (operand: unknown): string => write(isoOf(instantOf(operand)).replace('Z', '999Z'))
  const order: Domain['order'] = (op, operand) =>
    compared(column, op, op === 'gt' || op === 'lte' ? endOf(operand) : startOf(operand))
  return {
    sample: new Date(0),
    takes: isInstant,
    paired: { view: truncated },
    order,
    equal: operands => operands.length > 1
      ? among(truncated, operands.map(startOf))
      : all([order('gte', operands[0]), order('lte', operands[0])]),
  }
}
