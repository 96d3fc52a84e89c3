// Tests of a list column, which only Postgres has, and of the length of any list.
import { isNumeric, isText } from '../../../core/internal'
import { decimalText } from '../../conversions'
import { inexact } from '../../errors'
import { answerFor, isNullTest } from '../../field-test'
import type { Test } from '../../field-test'
import { accepts } from '../../goal'
import type { Goal } from '../../goal'
import { CANNOT_COUNT, HOLDS_LIST } from '../reasons'
import { any, both, constant, opposite, split } from '../where'
import type { Split, Where } from '../where'
import { choicesOf, domainOf } from './columns'
import { answerForValue, passes, passesByType, questionOf } from './compare'
import { typeName } from './domain'
import type { Question, Site } from './domain'

/** The rows whose list has items, and the rest. Prisma reads NULL as an empty list, and its migrations allow one. */
export const filledList = ({ on }: Site): Split =>
  ({ yes: on({ isEmpty: false }), no: any([on({ isEmpty: true }), on({ equals: null })]) })

const holdsAny = ({ on }: Site, items: readonly unknown[]): Split =>
  items.length ? split(on({ hasSome: items })) : constant(false)

function hasSome(site: Site, operands: readonly unknown[], question: Question): Split {
  const choices = choicesOf(site)
  const isAmong: Question = { ...question, op: 'in', value: operands }
  if (choices) return holdsAny(site, choices.filter(choice => passes(isAmong, choice)))
  const domain = domainOf(site, question)
  if (!domain.items) inexact(`Prisma cannot search a list of ${typeName(site)} as can() does.`)
  if (passesByType(domain, operands, question)) return split(site.on({ isEmpty: false }), site.on({ isEmpty: true }))
  return holdsAny(site, domain.items(operands, question))
}

function subsetOf(site: Site, question: Question): Split {
  const choices = choicesOf(site) ?? inexact('Prisma has this filter only for a list of enum values or Booleans.')
  return opposite(holdsAny(site, choices.filter(choice => !passes({ ...question, op: 'in' }, choice))))
}

function splitList(site: Site, question: Question): Split {
  const { op, value } = question
  switch (op) {
    case 'has':
    case 'includes': return hasSome(site, value === null ? [] : [value], question)
    case 'hasSome':
    case 'overlaps': return hasSome(site, value as unknown[], question)
    case 'hasEvery': return both((value as unknown[]).map(operand => hasSome(site, [operand], question)))
    case 'subsetOf': return subsetOf(site, question)
    // Prisma reads no list that holds a null.
    case 'hasNull': return constant(false)
    default: return inexact(HOLDS_LIST)
  }
}

export function compareList(site: Site, test: Test, goal: Goal): Where {
  const wantsEmpty = accepts(goal, answerFor(test, []))
  if (isNullTest(test)) return wantsEmpty
  const { yes, no } = splitList(site, questionOf(test, goal))
  return any([goal.holds ? yes : no, wantsEmpty && site.on({ equals: null })])
}

/** The lengths above 0 at which the answer of a test can change. */
function turningPoints({ value, as }: Test): number[] {
  const numberOf = (operand: unknown): number =>
    Number(as && typeof operand === 'bigint' ? decimalText(operand) : operand)
  const operands = [value].flat().filter(operand => isNumeric(operand) || isText(operand))
  const wholes = operands.map(operand => Math.floor(numberOf(operand)))
  return [1, 2, ...wholes, ...wholes.map(whole => whole + 1)].filter(length => length > 0 && length < 2 ** 32)
}

/** Prisma can tell an empty list from the others, and no more. */
export function compareLength(filled: Split, test: Test, goal: Goal): Where {
  const wants = (length: number): boolean => accepts(goal, answerForValue(test, length))
  if (turningPoints(test).some(length => wants(length) !== wants(1))) {
    inexact(CANNOT_COUNT)
  }
  if (wants(0) === wants(1)) return wants(0)
  return wants(0) ? filled.no : filled.yes
}
