import { isNumeric, isSafeSize, isText, isWholeText } from '../../../core/internal'
import { inexact } from '../../errors'
import type { Test } from '../../field-test'
import type { Domain } from './domains'

const isLargeNumber = (value: unknown): boolean => typeof value === 'number' && !isSafeSize(value)

/** A fraction is the spelling of no id, so it stays a number. */
const asText = (value: number | bigint): unknown => isWholeText(String(value)) ? String(value) : value

/** An operand that is compared with an id, in the column's own type if it has a spelling there. */
export function idFor(operand: unknown, { sample }: Domain, { strict }: Test): unknown {
  const needsText = isText(sample) && isNumeric(operand)
  const needsNumber = isNumeric(sample) && isWholeText(operand)
  if (!needsText && !needsNumber) return operand

  const mayBeRounded = needsText ? isLargeNumber(operand) : typeof sample === 'number' && !isSafeSize(operand)
  if (!mayBeRounded) return needsText ? asText(operand as number | bigint) : BigInt(operand as string)
  // Such an id equals nothing. Under `strict`, whether that is false or unknown depends on each row's size.
  if (!strict) return operand
  return inexact('an id beyond the safe integers meets a JavaScript number. '
    + 'Use a column with mode: \'bigint\', or text.')
}
