// A column under `as`. Its domains take operands as the engine has converted them.
import { isNumeric, isText } from '../../../core/internal'
import type { Conversion } from '../../../core/internal'
import { nearestInteger, nearestNumber, orderingAt } from '../../conversions'
import type { Exact, Neighbour } from '../../conversions'
import { FIRST_INSTANT, LAST_INSTANT } from '../../dates'
import { all, negation } from '../sql'
import { mapOperands } from './domains'
import type { Domain, Form } from './domains'

/** A domain of numbers or bigints under `as: 'number'`. */
export function asNumber({ sample, equal, order, paired }: Domain): Domain {
  const nearest = (operand: unknown): Neighbour<unknown> =>
    typeof sample === 'bigint' ? nearestInteger(operand as Exact) : nearestNumber(operand as Exact)
  return {
    sample: BigInt(0),
    takes: isNumeric,
    paired,
    equal: operands => equal(operands.map(nearest).filter(({ lies }) => lies === 'on').map(({ value }) => value)),
    order(op, operand) {
      const neighbour = nearest(operand)
      return order!(orderingAt(op, neighbour), neighbour.value)
    },
  }
}

/** A domain of dates under `as: 'date'`. */
export function asDate(domain: Domain): Domain {
  return { ...mapOperands(domain, instant => new Date(instant as number)), sample: 0, takes: isNumeric }
}

function datesAs({ when = true }: Form, domain: Domain, as: Conversion): Form[] | undefined {
  if (as === 'text') return undefined
  if (as === 'number') return [{ when }]
  const isReadable = all([domain.order!('gte', new Date(FIRST_INSTANT)), domain.order!('lte', new Date(LAST_INSTANT))])
  return [{ when: all([when, isReadable]), domain: asDate(domain) }, { when: all([when, negation(isReadable)]) }]
}

function formAs(form: Form, as: Conversion): Form[] | undefined {
  const { when, domain } = form
  if (domain?.sample instanceof Date) return datesAs(form, domain, as)
  // SQL cannot tell which texts the engine would read as a number or a date.
  if (isText(domain?.sample)) return as === 'text' ? [{ when, domain: domain!.verbatim }] : undefined
  return as === 'number' && isNumeric(domain?.sample) ? [{ when, domain: asNumber(domain!) }] : [{ when }]
}

/** A column's forms under `as`, or nothing if SQL cannot read it so. */
export function formsAs(forms: readonly Form[], as: Conversion): Form[] | undefined {
  const converted = forms.map(form => formAs(form, as))
  return converted.every(each => each !== undefined) ? converted.flat() : undefined
}
