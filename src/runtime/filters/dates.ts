import { inexact } from './errors'

/** In milliseconds. */
export const DAY = 86_400_000

/** The first and last instant whose JSON the engine can read, and that both ORMs can send. */
export const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00.000Z')
export const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z')

/** An instant as ISO text, within the years that both ORMs can send. */
export function isoOf(instant: number): string {
  const text = new Date(instant).toJSON() ?? ''
  return /^(?!0000)\d{4}-/.test(text) ? text : inexact('its operand is a date outside the years 1 to 9999.')
}
