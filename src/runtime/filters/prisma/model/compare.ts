// A test of a column that holds one value.
import { TRUE, UNKNOWN, convert } from '../../../core/internal'
import type { Truth } from '../../../core/internal'
import { inexact } from '../../errors'
import { answerFor, isEquality, isNullTest, isOrdering, isSearch } from '../../field-test'
import type { Test } from '../../field-test'
import { accepts, unknownAs } from '../../goal'
import type { Goal } from '../../goal'
import { among, any, both, constant, either, opposite, split } from '../where'
import type { Split, Where } from '../where'
import { choicesOf, domainOf } from './columns'
import { typeName } from './domain'
import type { Domain, Question, Site } from './domain'
import { anyNull } from './protocol'

export const questionOf = (test: Test, goal: Goal): Question => ({ ...test, generous: unknownAs(goal) === TRUE })

/** The engine's answer for a value as Prisma reads it. */
export const answerForValue = (test: Test, value: unknown): Truth =>
  answerFor(test, test.as ? convert(value, test.as) : value)

export function passes(question: Question, value: unknown): boolean {
  const truth = answerForValue(question, value)
  return truth === UNKNOWN ? question.generous : truth === TRUE
}

/** Whether every value passes, because some operand is of a type that it cannot be compared with. */
export function passesByType({ samples }: Domain, operands: readonly unknown[], question: Question): boolean {
  if (!question.generous) return false
  const isUnknown = (sample: unknown): boolean =>
    operands.some(value => answerForValue({ ...question, op: 'eq', value }, sample) === UNKNOWN)
  const unknown = samples.filter(isUnknown)
  if (unknown.length && unknown.length < samples.length) {
    inexact('only some of the column\'s texts can be compared with its operand. Give the operand as text.')
  }
  return unknown.length > 0
}

/** A value that `can` cannot compare is unknown. */
export function minding(readable: Split | undefined, rows: Split, generous: boolean): Split {
  if (!readable) return rows
  return generous ? either([rows, opposite(readable)]) : both([rows, readable])
}

function splitChoices({ on, type }: Site, choices: readonly unknown[], question: Question): Split {
  const passing = choices.filter(choice => passes(question, choice))
  if (!passing.length || passing.length === choices.length) return constant(passing.length > 0)
  if (type !== 'Boolean') return among(on, passing)
  // Prisma reads any number but 1 as false.
  return passing[0] ? among(on, [true]) : opposite(among(on, [true]))
}

/** Among the rows whose column is not null. */
function splitValues(site: Site, question: Question): Split {
  const choices = choicesOf(site)
  if (choices) return splitChoices(site, choices, question)
  const domain = domainOf(site, question)
  const { op, value, generous } = question
  if (isEquality(question)) {
    const operands = op === 'eq' ? [value] : value as unknown[]
    if (passesByType(domain, operands, question)) return constant(true)
    return minding(domain.readable, domain.equal(operands, question), generous)
  }
  if (domain.samples.every(sample => answerForValue(question, sample) === UNKNOWN)) return constant(generous)
  if (isOrdering(op) && domain.order) return minding(domain.readable, domain.order(op, question), generous)
  if (isSearch(op) && domain.search) return domain.search(op, question)
  if (op === 'includes' && domain.search) return domain.search('contains', question)
  return inexact(`Prisma has no such filter for a column of type ${typeName(site)}.`)
}

/** Where a column is not null. Prisma reads JSON's null as null too, even in a required column. */
export function presence({ on, type, optional }: Site): Split {
  if (type === 'Json') return split(on({ not: anyNull() }), on({ equals: anyNull() }))
  return optional ? split(on({ not: null }), on({ equals: null })) : constant(true)
}

export function compareColumn(site: Site, test: Test, goal: Goal): Where {
  const present = presence(site)
  const wantsNull = accepts(goal, answerFor(test, null))
  if (isNullTest(test)) return wantsNull ? present.no : present.yes

  const { yes, no } = splitValues(site, questionOf(test, goal))
  const rows = goal.holds ? yes : no
  return rows === true ? wantsNull || present.yes : any([rows, wantsNull && present.no])
}
