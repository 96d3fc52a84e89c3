import { decimalText } from '../../conversions'

/** The decimals that JavaScript reads as one number. An infinity has no end on its far side. */
export interface RoundingRange {
  readonly low: string | undefined
  readonly high: string | undefined
  /** Whether the ends themselves round to it. A tie goes to the number whose last bit is zero. */
  readonly hasEnds: boolean
}

const [ONE, TWO] = [BigInt(1), BigInt(2)]
const FRACTION_BITS = BigInt(52)

/** Half of the smallest number is 2 ** -1075, which takes as many decimal places. */
const PLACES = 1075
const HALF_STEP = BigInt(5) ** BigInt(PLACES)

/** A number's place in the order of all numbers, with zero at 0. */
function rankOf(value: number): bigint {
  const bits = new BigInt64Array(new Float64Array([Math.abs(value)]).buffer)[0]!
  return value < 0 ? -bits : bits
}

/** The number of a rank, as a multiple of the smallest one. */
function stepsAt(rank: bigint): bigint {
  if (rank < 0) return -stepsAt(-rank)
  const exponent = rank >> FRACTION_BITS
  const fraction = rank - (exponent << FRACTION_BITS)
  return exponent ? (fraction + (ONE << FRACTION_BITS)) << (exponent - ONE) : fraction
}

const halfway = (rank: bigint, next: bigint): string => decimalText((stepsAt(rank) + stepsAt(next)) * HALF_STEP, PLACES)

export function roundingRange(value: number): RoundingRange {
  const rank = rankOf(value)
  return {
    low: value === -Infinity ? undefined : halfway(rank, rank - ONE),
    high: value === Infinity ? undefined : halfway(rank, rank + ONE),
    hasEnds: !(rank % TWO),
  }
}
