import { sql } from 'drizzle-orm'
import type { SQL } from 'drizzle-orm'
import { orderingAt } from '../../conversions'
import type { Neighbour } from '../../conversions'
import type { DecimalColumn } from '../values/decimals'
import { compared } from '../values/domains'
import type { Domain, Parameter } from '../values/domains'
import { beyondAll, integers, numbers, plainest } from '../values/numbers'
import { among } from './mysql-text'

const MOST_DIGITS = 65
const BITS_OF_A_DECIMAL = 216

/** MySQL keeps this many decimal places at most. A column on MariaDB may declare more. */
const USUAL_PLACES = 30

/** Beside a number, text would be compared as a float. */
function decimal(text: string): SQL {
  const places = text.split('.')[1]?.length ?? 0
  return sql`cast(${text} as decimal(${sql.raw(`${MOST_DIGITS}, ${places}`)}))`
}

function whole(value: bigint): Parameter {
  const plain = plainest(value)
  return typeof plain === 'bigint' ? decimal(String(plain)) : plain
}

/** Any column of whole numbers. An operand out of its range is no error here, up to the digits that a decimal has. */
export const wholeNumbers = (view: SQL): Domain => integers(view, among, BITS_OF_A_DECIMAL, whole)

/** MySQL has no infinity, and cannot be sent one. */
export function doubles(view: SQL): Domain {
  return numbers(view, {
    equal: operands => among(view, operands.filter(Number.isFinite)),
    order: (op, operand) => Number.isFinite(operand) ? compared(view, op, operand) : beyondAll(op, operand),
  })
}

/** A decimal without the places that no column could hold beside its other digits. Nothing if it is too large. */
function cut(text: string, mostPlaces: number): Neighbour<string> | undefined {
  const [integer, fraction = ''] = text.split('.') as [string, string?]
  const digits = integer.replace('-', '').length
  if (digits > MOST_DIGITS) return undefined
  const kept = fraction.slice(0, Math.min(mostPlaces, MOST_DIGITS - digits))
  if (kept === fraction) return { value: text, lies: 'on' }
  return { value: kept ? `${integer}.${kept}` : integer, lies: text.startsWith('-') ? 'above' : 'below' }
}

export function decimals(view: SQL, scale = 0): DecimalColumn {
  const nearest = (text: string): Neighbour<string> | undefined => cut(text, Math.max(scale, USUAL_PLACES))
  return {
    view,
    equal: texts => among(view, texts.filter(text => nearest(text)?.lies === 'on').map(decimal)),
    order(op, text) {
      const neighbour = nearest(text)
      if (!neighbour) return beyondAll(op, Number(text))
      return compared(view, orderingAt(op, neighbour), decimal(neighbour.value))
    },
  }
}
