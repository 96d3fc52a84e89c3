import { instantOf, kindName } from '../../core/internal'
import type { Holder } from '../types'

/** Later years have another spelling, which is not read back. */
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z')

const millisecondsOf = (given: unknown): number => typeof given === 'number' ? given : instantOf(given)

export function expiryProblem(given: unknown): string | undefined {
  if (given == null) return `It is ${given}, which would mean for good. If you mean that, leave it out.`
  const time = millisecondsOf(given)
  if (time >= 0 && time <= LAST_INSTANT) return undefined
  return `Expected a date, milliseconds, or text such as "2030-01-31T12:00:00Z", but got ${kindName(given)}.`
}

/** The text that is stored, for a value that has no problem. */
export const expiryText = (given: unknown): string => new Date(millisecondsOf(given)).toISOString()

/** When an assignment ends, in milliseconds. */
export const endOf = ({ expiresAt }: Pick<Holder, 'expiresAt'>): number => expiresAt === undefined ? Infinity : instantOf(expiresAt)

export const isCurrent = (held: Pick<Holder, 'expiresAt'>): boolean => endOf(held) > Date.now()
