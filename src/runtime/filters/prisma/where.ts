import type { Ordering } from '../field-test'
import { logicOf } from '../goal'
import type { Filter } from '../goal'

export type Clause = Record<string, unknown>
export type Where = Filter<Clause>

export const logic = logicOf<Clause>((op, parts) => ({ [op.toUpperCase()]: parts }))
export const { all, any } = logic

/** Puts one of Prisma's field filters on a field. */
export type On = (filter: unknown) => Clause

/** Among rows whose column is not NULL: where a test is true, and where it is not. */
export interface Split {
  readonly yes: Where
  readonly no: Where
}

export const constant = (holds: boolean): Split => ({ yes: holds, no: !holds })

export const split = (yes: Clause, no: Clause = { NOT: yes }): Split => ({ yes, no })

export const opposite = ({ yes, no }: Split): Split => ({ yes: no, no: yes })

export const either = (parts: readonly Split[]): Split => ({ yes: any(parts.map(part => part.yes)), no: all(parts.map(part => part.no)) })

export const both = (parts: readonly Split[]): Split => opposite(either(parts.map(opposite)))

const OPPOSITES = { gt: 'lte', gte: 'lt', lt: 'gte', lte: 'gt' }

export const bound = (on: On, op: Ordering, value: unknown): Split =>
  split(on({ [op]: value }), on({ [OPPOSITES[op]]: value }))

/** `also` is a filter that every value of the expected type passes. */
export function among(on: On, values: readonly unknown[], also?: Clause): Split {
  if (!values.length) return constant(false)
  return values.length > 1
    ? split(on({ in: values, ...also }), on({ notIn: values, ...also }))
    : split(on({ equals: values[0], ...also }), on({ not: values[0], ...also }))
}
