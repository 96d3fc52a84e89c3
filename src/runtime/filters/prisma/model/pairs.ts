// A comparison of two columns of one row, by Prisma's field references.
import { TRUE, UNKNOWN } from '../../../core/internal'
import { inexact } from '../../errors'
import { answerForPair, isOrdering } from '../../field-test'
import type { PairTest } from '../../field-test'
import { accepts, unknownAs } from '../../goal'
import type { Goal } from '../../goal'
import { all, any, both, bound, constant, split } from '../where'
import type { Split, Where } from '../where'
import { choicesOf, domainOf } from './columns'
import { minding, presence } from './compare'
import { keepsMicroseconds } from './dates'
import { typeName } from './domain'
import type { Site } from './domain'
import { filledList } from './lists'
import { reference } from './protocol'

const ADVICE = 'Keep the result in a column, and test that.'

const referTo = ({ model, name }: Site): object => reference(model, name)

/** Native types that compare with each other as their values do. */
function familyOf({ type, native }: Site): string {
  const standsAlone = ['Uuid', 'Real', 'Date', 'Time', 'Timestamptz'].includes(native ?? '')
  return standsAlone ? native! : type
}

function checkTexts(site: Site, test: PairTest): void {
  if (site.provider === 'mysql' || site.native === 'Citext' || site.native === 'Char') {
    inexact(`the database compares these two texts by their collation. ${ADVICE}`)
  }
  if (test.as || site.native === 'Uuid') return
  inexact('can() compares two date-times in text as instants. Add { as: \'text\' } to compare spellings.')
}

/** A value of the column, and the rows whose value `can` is able to compare. */
function describe(site: Site, test: PairTest): { sample: unknown, readable: Split } {
  const choices = choicesOf(site)
  if (choices) {
    if (test.as && test.as !== 'text') inexact(`Prisma cannot read a column of type ${site.type} as: '${test.as}'.`)
    return { sample: site.list ? choices : choices[0], readable: constant(true) }
  }
  const { samples, readable = constant(true), items } = domainOf(site, test)
  if (site.list && !items) inexact(`Prisma cannot search a list of ${typeName(site)} as can() does.`)
  if (site.type === 'String') checkTexts(site, test)
  if (site.type === 'DateTime' && keepsMicroseconds(site)) {
    inexact('this column keeps microseconds, which can() does not see. Give it a precision of 3.')
  }
  return { sample: site.list ? [samples[0]] : samples[0], readable }
}

function splitLists({ op }: PairTest, field: Site, operand: Site): Split | undefined {
  const has = (list: Site, filter: string, other: Site): Split => split(list.on({ [filter]: referTo(other) }))
  if (!operand.list) return op === 'has' || op === 'includes' ? has(field, 'has', operand) : undefined
  if (!field.list) return op === 'in' || op === 'overlaps' ? has(operand, 'has', field) : undefined
  if (field.native !== operand.native) return undefined
  if (op === 'hasSome' || op === 'overlaps') return has(field, 'hasSome', operand)
  if (op === 'hasEvery') return has(field, 'hasEvery', operand)
  return op === 'subsetOf' ? has(operand, 'hasEvery', field) : undefined
}

/** Among the rows where both columns hold something. */
function splitPair(test: PairTest, field: Site, operand: Site): Split | undefined {
  if (field.list || operand.list) return splitLists(test, field, operand)
  if (test.op === 'eq') return split(field.on({ equals: referTo(operand) }))
  const hasOrder = field.type !== 'String' && !choicesOf(field)
  return isOrdering(test.op) && hasOrder ? bound(field.on, test.op, referTo(operand)) : undefined
}

/** The rows in which a column is in one state, and a value that stands for them. */
interface State {
  readonly rows: Where
  readonly value: unknown
}

function statesOf(site: Site, sample: unknown): { blank: State, filled: State } {
  const { yes, no } = site.list ? filledList(site) : presence(site)
  return { blank: { rows: no, value: site.list ? [] : null }, filled: { rows: yes, value: sample } }
}

export function compareSides(test: PairTest, field: Site, operand: Site, goal: Goal): Where {
  if (familyOf(field) !== familyOf(operand)) {
    inexact(`Prisma cannot compare two fields of the types ${typeName(field)} and ${typeName(operand)}. ${ADVICE}`)
  }
  if (test.caseInsensitive) inexact(`Prisma cannot ignore case between two fields. ${ADVICE}`)
  const [left, right] = [describe(field, test), describe(operand, test)]
  const compared = splitPair(test, field, operand) ?? inexact(`Prisma has no such filter for two fields. ${ADVICE}`)
  const generous = unknownAs(goal) === TRUE
  const isUnknown = answerForPair(test, left.sample, right.sample) === UNKNOWN
  const readable = both([left.readable, right.readable])
  const { yes, no } = isUnknown ? constant(generous) : minding(readable, compared, generous)

  const [first, second] = [statesOf(field, left.sample), statesOf(operand, right.sample)]
  const byEngine = (one: State, other: State): Where =>
    all([accepts(goal, answerForPair(test, one.value, other.value)), one.rows, other.rows])
  // An operand that cannot be read is unknown beside a null field too.
  const withOperand = (rows: Where, value: unknown): Where =>
    byEngine(first.blank, { rows: all([second.filled.rows, rows]), value })
  return any([
    all([first.filled.rows, second.filled.rows, goal.holds ? yes : no]),
    byEngine(first.filled, second.blank),
    byEngine(first.blank, second.blank),
    withOperand(right.readable.yes, right.sample),
    withOperand(right.readable.no, Number.NaN),
  ])
}
