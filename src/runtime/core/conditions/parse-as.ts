import { didYouMean } from '../base/nearest'
import { kindName } from '../base/validate'
import { isText } from '../base/values'
import { READERS, convert } from './conversions'
import type { Conversion, Operator } from './tree'

/** What each conversion reads, for an error message. */
export const READABLE: Record<Conversion, string> = {
  number: 'a number, a bigint, or a Decimal or text that is written like "12.50", with no exponent',
  date: 'a date, or text such as "2026-06-15" or "2026-06-15 23:00:00+00", where a time has a zone',
  text: 'text',
}

const CONVERTING: readonly Operator[] = [
  'eq', 'in', 'gt', 'gte', 'lt', 'lte', 'has', 'hasSome', 'hasEvery', 'includes', 'overlaps', 'subsetOf',
]

/** Why a rule may not give `as` this value. `name` is the operator as the rule wrote it. */
export function conversionProblem(as: unknown, op: Operator, name: string): string | undefined {
  if (!isText(as) || !Object.hasOwn(READERS, as)) {
    const hint = isText(as) ? didYouMean(as, Object.keys(READERS)) : ''
    return `"as" must be "number", "date" or "text", but got ${kindName(as)}.${hint}`
  }
  if (!CONVERTING.includes(op)) return `"as" does not apply to "${name}". Remove it.`
}

export const isUnreadable = (value: unknown, as: Conversion): boolean => [convert(value, as)].flat().some(Number.isNaN)

/** Why a literal cannot be read so. Left in, it would be unknown for every record. */
export function literalProblem(value: unknown, as: Conversion): string | undefined {
  if (isUnreadable(value, as)) return `as: "${as}" reads ${READABLE[as]}, but got ${kindName(value)}.`
}
