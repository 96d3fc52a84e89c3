// The inside of a Json column. Prisma can say where a value is there, but not where a test is false rather than
// unknown, which depends on the types of what else is there.
import { isInstant, isSafeSize, isText } from '../../../core/internal'
import { inexact } from '../../errors'
import type { Test } from '../../field-test'
import type { Goal } from '../../goal'
import type { Field, Inner } from '../../target'
import { storable } from '../../text'
import { any } from '../where'
import type { Clause, Where } from '../where'
import type { Site } from './domain'

function refuse(limit: string): never {
  inexact(`inside a Json column, Prisma ${limit}. Keep this value in a column of its own.`)
}

function checkGoal({ holds, doubt }: Goal): void {
  if (!holds || doubt) refuse('can test only for an allow, with no negation')
}

/** Whether JSON has one spelling of the operand, which Prisma sends as it is. */
function isPlain(operand: unknown): boolean {
  if (isText(operand)) return !isInstant(storable(operand)) && !/^(?:Db|Json|Any)Null$/.test(operand)
  if (typeof operand === 'number') return isSafeSize(operand) && Number(operand.toPrecision(15)) === operand
  return typeof operand === 'boolean'
}

function compareAt({ on }: Site, path: readonly string[], test: Test, goal: Goal): Where {
  checkGoal(goal)
  const { op, as, caseInsensitive, ids } = test
  const operands = [test.value].flat()
  if (as || caseInsensitive || ids || !operands.every(isPlain)) refuse('compares only plain text, numbers and Booleans')
  const holding = (items: unknown[]): Clause => on({ path, array_contains: items })
  if (op === 'eq' || op === 'in') return any(operands.map(operand => on({ path, equals: operand })))
  if (op === 'has' || op === 'hasSome') return any(operands.map(operand => holding([operand])))
  return op === 'hasEvery' ? holding(operands) : refuse('has only "eq", "in", "has", "hasSome" and "hasEvery"')
}

function fieldAt(site: Site, path: readonly string[]): Field<Clause, Site> {
  return {
    compare: (test, goal) => compareAt(site, path, test, goal),
    nested: (inner, goal) => insideJson(site, inner, goal, path),
    some: () => refuse('cannot test a list of objects'),
  }
}

export function insideJson(site: Site, inner: Inner<Clause, Site>, goal: Goal, path: readonly string[] = []): Where {
  if (site.provider !== 'postgresql') refuse('compares as can() does only on Postgres')
  checkGoal(goal)
  const where = inner((key) => {
    // Postgres takes a key that is a number for a place in a list.
    const isName = key !== undefined && key !== 'length' && !/^\s*[+-]?\d+$/.test(key)
    return isName ? fieldAt(site, [...path, storable(key)]) : refuse('cannot count a list or test its places')
  }, goal)
  return where === true ? refuse('cannot tell an object from other values') : where
}
