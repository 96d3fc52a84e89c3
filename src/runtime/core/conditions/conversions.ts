import type { IdObject } from '../base/scalars'
import { isList, isNumeric, isText } from '../base/values'
import type { Conversion } from './tree'

/** Gives a primitive that is equal and ordered as the value is, or NaN, of which every test is unknown. */
type Reader = (json: unknown) => number | bigint | string

const PLAIN_DECIMAL = /^-?\d{1,1000}(?:\.\d{1,340})?$/

/** Enough for every JavaScript number, down to 5e-324. */
export const DECIMAL_PLACES = 340

/** A number as a whole count of its last decimal place, which compares exactly. */
function readNumber(json: unknown): number | bigint {
  if (json === Infinity || json === -Infinity) return json
  const isDecimal = isNumeric(json) || (isText(json) && PLAIN_DECIMAL.test(json))
  if (!isDecimal) return Number.NaN
  // A number stands for its shortest spelling, which may have an exponent: 0.1 is "0.1", and not 0.1000000000000000055.
  const [digits, exponent = 0] = String(json).split('e')
  const [whole, fraction = ''] = digits!.split('.')
  return BigInt(whole + fraction + '0'.repeat(DECIMAL_PLACES - fraction.length + Number(exponent)))
}

/** A day, and perhaps a time with its zone: `Z`, `+01`, `+0100`, `+01:00` or `+00:53:28`. */
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:Z|([+-]\d\d)(?::?(\d\d)(?::(\d\d))?)?))?$/

/** Milliseconds since 1970. */
function readDate(json: unknown): number {
  const parts = isText(json) && DATE.exec(json)
  if (!parts) return Number.NaN
  const [, day, time = '00:00', zoneHours = '+00', zoneMinutes = '00', zoneSeconds = '00'] = parts
  // Date.parse would take the 30th of February for a day in March.
  if (!new Date(day!).toJSON()?.startsWith(day!)) return Number.NaN
  const toTheMillisecond = time.slice(0, '00:00:00.000'.length)
  // Postgres gives old dates a zone with seconds, which Date.parse does not read.
  return Date.parse(`${day}T${toTheMillisecond}${zoneHours}:${zoneMinutes}`) - Number(zoneHours[0] + zoneSeconds) * 1000
}

export const READERS: Record<Conversion, Reader> = {
  number: readNumber,
  date: readDate,
  text: json => isText(json) ? json : Number.NaN,
}

/** Objects are read as JSON has them, so that a row gets one answer on the server and in the browser. */
function jsonOf(value: unknown): unknown {
  const object = value as Partial<IdObject>
  return typeof value === 'object' && typeof object.toJSON === 'function' ? object.toJSON() : value
}

/** Applies `read` to a value, or to each element of a list. Null stays null, and missing stays missing. */
function readEach(value: unknown, read: (json: unknown) => unknown): unknown {
  const readOne = (item: unknown): unknown => item == null ? item : read(jsonOf(item))
  return isList(value) ? Array.from(value, readOne) : readOne(value)
}

/** One side of a comparison, as the operators get it. */
export const convert = (value: unknown, as: Conversion): unknown => readEach(value, READERS[as])

/** The same side for a plan or a snapshot: as it was written if it can be read, and otherwise NaN. */
export function readableParts(value: unknown, as: Conversion): unknown {
  return readEach(value, json => Number.isNaN(READERS[as](json)) ? Number.NaN : json)
}
