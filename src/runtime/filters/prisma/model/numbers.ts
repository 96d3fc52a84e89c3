import { DECIMAL_PLACES, convert, isNumeric, isWholeText } from '../../../core/internal'
import { decimalText, nearestInteger, nearestNumber, orderingAt, sideOf } from '../../conversions'
import type { Exact, Neighbour } from '../../conversions'
import { inexact } from '../../errors'
import type { Test } from '../../field-test'
import { among, both, bound, constant, either, opposite, split } from '../where'
import type { Split } from '../where'
import type { Domain, Site } from './domain'
import { decimal } from './protocol'

/** An operand's neighbour, as Prisma takes it. With no value, all that the column holds lies on that side. */
type Locate = (operand: Exact) => Neighbour<unknown>

const beyond = (operand: Exact): Neighbour<undefined> => ({ value: undefined, lies: operand > 0 ? 'below' : 'above' })

const exactly = (value: unknown): Exact => convert(value, 'number') as Exact

/** Without `as`, a large number stands for its own value, and not for its shortest spelling. */
const byValue = (value: unknown): Exact => exactly(Number.isInteger(value) ? BigInt(value as number) : value)

/** An operand as `as: 'number'` has it, if it can equal a number. */
function exactOf(operand: unknown, { as, ids }: Test): Exact | undefined {
  if (as) return operand as Exact
  return isNumeric(operand) || (ids && isWholeText(operand)) ? byValue(operand) : undefined
}

function numberDomain({ on }: Site, locate: Locate, sample: number | bigint = 0): Domain {
  const items = (operands: readonly unknown[], test: Test): unknown[] => operands
    .flatMap(operand => exactOf(operand, test) ?? [])
    .map(locate)
    .flatMap(({ value, lies }) => lies === 'on' ? [value] : [])
  return {
    samples: [sample],
    conversion: 'number',
    items,
    equal: (operands, question) => among(on, items(operands, question)),
    order(op, question) {
      const neighbour = locate(exactOf(question.value, question)!)
      if (neighbour.value !== undefined) return bound(on, orderingAt(op, neighbour), neighbour.value)
      return constant((op === 'lt' || op === 'lte') === (neighbour.lies === 'below'))
    },
  }
}

/** Postgres fails the query on an operand that the column's type cannot hold. Prisma reads no more than 64 bits. */
function bitsOf({ type, native, provider }: Site): number {
  if (type === 'BigInt') return 64
  if (provider !== 'postgresql') return 54
  return native === 'SmallInt' ? 16 : 32
}

export function integers(site: Site): Domain {
  const isBig = site.type === 'BigInt'
  function locate(operand: Exact): Neighbour<unknown> {
    const { value, lies } = nearestInteger(operand)
    if (typeof value === 'bigint' && BigInt.asIntN(bitsOf(site), value) === value) {
      return { value: isBig ? value : Number(value), lies }
    }
    if (site.native === 'UnsignedBigInt' && operand > 0 && operand !== Infinity) {
      inexact('Prisma cannot send a whole number from 2⁶³ up.')
    }
    return beyond(operand)
  }
  return numberDomain(site, locate, isBig ? BigInt(0) : 0)
}

/** Prisma may round a number to 16 digits, but sends a Decimal whole. */
function floatOperand(value: number): unknown {
  if (Math.abs(value) >= 2 ** 53) return decimal(String(BigInt(value)))
  return Number(value.toPrecision(15)) === value ? value : decimal(decimalText(exactly(value) as bigint))
}

const LARGEST_REAL = 3.4028234663852886e38

/** Whether a four-byte float is sure to be read back as this very number. */
function survivesAsReal(value: number): boolean {
  const size = Math.abs(value)
  return size <= 2 ** 24 && (Number.isInteger(value) || (size > 1e-30 && Number(value.toPrecision(6)) === value))
}

/**
 * Postgres sorts NaN above Infinity. Prisma 6 sends both as null: the test for Infinity then matches no row,
 * so that it is refused along with NaN.
 */
function withoutNaN({ on, native }: Site): Split {
  const largest = floatOperand(native === 'Real' ? LARGEST_REAL : Number.MAX_VALUE)
  const infinite = split(on({ gt: 0, equals: Infinity }), on({ not: Infinity }))
  return either([bound(on, 'lte', largest), infinite])
}

export function floats(site: Site, { as }: Pick<Test, 'as'>): Domain {
  function locate(operand: Exact): Neighbour<unknown> {
    const { value } = nearestNumber(operand)
    if (!Number.isFinite(value)) {
      if (site.provider === 'mysql') return beyond(operand)
      inexact('its operand is infinite, which Prisma cannot always send. Use a finite bound.')
    }
    if (site.native === 'Real' && !survivesAsReal(value)) {
      inexact('a Real column keeps six digits. Round the operand, or make the column DoublePrecision.')
    }
    return { value: floatOperand(value), lies: sideOf(as ? exactly(value) : byValue(value), operand) }
  }
  const readable = site.provider === 'postgresql' ? withoutNaN(site) : undefined
  return { ...numberDomain(site, locate), items: undefined, readable }
}

/** A Decimal outside these sizes writes itself with an exponent, which `as: 'number'` does not read. */
const TOO_LARGE = '1000000000000000000000'
const SMALLEST = '0.000001'

function plainDecimals({ on, sizes }: Site): Split {
  const within = (size: string): Split => both([bound(on, 'gt', `-${size}`), bound(on, 'lt', size)])
  const [, scale = Infinity] = sizes
  const tiny = scale > 6 ? both([within(SMALLEST), opposite(among(on, ['0']))]) : constant(false)
  return both([within(TOO_LARGE), opposite(tiny)])
}

/** MySQL would round an operand that has more places than a column can. */
function nearestInMysql(operand: bigint, { sizes: [, scale = 30] }: Site): Neighbour<string> {
  const cut = operand - operand % BigInt(10) ** BigInt(DECIMAL_PLACES - scale)
  return { value: decimalText(cut), lies: sideOf(cut, operand) }
}

/** SQLite keeps a Decimal as a float or, if it is whole, as an integer. */
function nearestInSqlite(operand: bigint): Neighbour<string> {
  const { value, lies } = nearestNumber(operand)
  if (Math.abs(value) >= 2 ** 53) inexact('Prisma rounds a Decimal from 2⁵³ up for SQLite. Use a BigInt column.')
  return { value: decimalText(exactly(value) as bigint), lies }
}

export function decimals(site: Site, { as }: Pick<Test, 'as'>): Domain {
  if (!as) inexact('can() cannot compare a Decimal as it is. Add { as: \'number\' } to the comparison.')
  const limit = exactly(TOO_LARGE)
  function locate(operand: Exact): Neighbour<unknown> {
    if (typeof operand !== 'bigint' || operand >= limit || -operand >= limit) return beyond(operand)
    if (site.provider === 'mysql') return nearestInMysql(operand, site)
    return site.provider === 'sqlite' ? nearestInSqlite(operand) : { value: decimalText(operand), lies: 'on' }
  }
  const domain = { ...numberDomain(site, locate), readable: plainDecimals(site) }
  // MySQL compares a Decimal with a list of operands as floats.
  const equal: Domain['equal'] = (operands, question) =>
    either(domain.items!(operands, question).map(value => among(site.on, [value])))
  return { ...domain, items: undefined, ...site.provider === 'mysql' && { equal } }
}
