import { instantOf, isInstant, isNumeric, isText } from '../../../core/internal'
import { isoOf } from '../../dates'
import { inexact } from '../../errors'
import { UUID, storable } from '../../text'

const PRISMA_DATE_TIME = /T\d\d:\d\d:\d\d(?:\.\d{1,3})?(?:Z|[+-]\d\d:\d\d)$/
const NUMBER = /^\s*[+-]?(?:[\d_]+(?:\.[\d_]*)?|\.[\d_]+)(?:e[+-]?\d+)?\s*$/i

function numberOf(value: number | bigint): number | bigint {
  // Int and Float columns refuse a bigint, and Prisma sends a large number with its last digits rounded.
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value
  if (!Number.isFinite(value)) inexact('its operand is infinite, which Prisma reads as null for an integer column. Use a finite bound.')
  return Math.abs(value) >= 2 ** 53 && Math.abs(value) < 2 ** 63 ? BigInt(value) : value
}

/** An instant in the operand's own type, since text suits both DateTime and String columns. */
export function shifted(operand: unknown, offset: number): Date | string {
  const text = isoOf(instantOf(operand) + offset)
  return isText(operand) ? text : new Date(text)
}

/** A scalar as Prisma takes it. */
export function operandOf(value: unknown): unknown {
  if (typeof value === 'boolean') return value
  if (isNumeric(value)) return numberOf(value)
  if (isInstant(value)) return isText(value) && PRISMA_DATE_TIME.test(value) ? value : shifted(value, 0)
  return storable(isText(value) ? value : (value as Date).toJSON())
}

/** Whether Prisma would parse this operand for a BigInt, Decimal, DateTime or uuid column, where `can` sees only text. */
export function isAmbiguous(value: unknown): boolean {
  if (typeof value === 'boolean' || isNumeric(value) || isInstant(value)) return false
  const text = operandOf(value) as string
  const looksLikeDateTime = /^\s*\d{4}-\d\d?-\d\d?[ t]/i.test(text)
  const looksLikeUuid = /^[\da-f]{32}$/i.test(text.replace(/^urn:uuid:|[{}-]/g, ''))
  return NUMBER.test(text) || looksLikeDateTime || (looksLikeUuid && !UUID.test(text))
}
