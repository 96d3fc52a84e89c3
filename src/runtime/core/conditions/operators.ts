import { runAutomaton } from './automaton'
import type { Automaton } from './automaton'
import { allOf, anyOf, equals, finder, isIn } from './equality'
import { FALSE, TRUE, UNKNOWN } from './tree'
import type { Truth } from './tree'
import { UNLOADED, instantOf, isInstant, isList, isNumeric, isText, kindOf } from '../base/values'

export type Test = (field: unknown, operand: unknown, fold?: boolean) => Truth

/** Lists longer than this are worth hashing. */
export const LONG_LIST = 16

const truthOf = (holds: boolean): Truth => holds ? TRUE : FALSE

/** The rows that most operators share: a wrong operand is unknown, no field is false, a wrong field is unknown. */
function typed<F, O>(
  takesField: (field: unknown) => field is F,
  takesOperand: (operand: unknown) => boolean,
  test: (field: F, operand: O, fold?: boolean) => Truth,
): Test {
  return (field, operand, fold) =>
    !takesOperand(operand) ? UNKNOWN : field == null ? FALSE : takesField(field) ? test(field, operand as O, fold) : UNKNOWN
}

function ordering(holds: (a: number | bigint | string, b: number | bigint | string) => boolean): Test {
  return (field, operand) => {
    if (isNumeric(operand)) return isNumeric(field) ? truthOf(holds(field, operand)) : field == null ? FALSE : UNKNOWN
    if (isInstant(operand) && isInstant(field)) return truthOf(holds(instantOf(field), instantOf(operand)))
    if (isText(operand) && isText(field)) return truthOf(holds(field, operand))
    return field == null && (isText(operand) || isInstant(operand)) ? FALSE : UNKNOWN
  }
}

const text = (method: 'includes' | 'startsWith' | 'endsWith'): Test =>
  typed(isText, isText, (field, operand: string, fold) =>
    truthOf(fold ? field.toLowerCase()[method](operand.toLowerCase()) : field[method](operand)))

const isNull = (field: unknown): Truth => field === undefined || field === UNLOADED ? UNKNOWN : truthOf(field === null)

const has: Test = typed(isList, operand => operand === null || !!kindOf(operand), (list, operand, fold) =>
  anyOf(list, equals, operand, fold))

const hasEach = (combine: typeof anyOf): Test => typed(isList, isList, (list, wanted: readonly unknown[], fold) => {
  const find = list.length > LONG_LIST && wanted.length > LONG_LIST && finder(list, fold)
  return combine(wanted, item => item === null ? FALSE : !kindOf(item) ? UNKNOWN : find ? find(item) : has(list, item, fold))
})

const contains = text('includes')
const hasSome = hasEach(anyOf)

/** `in`, for one list that meets many fields. */
export function memberOf(list: readonly unknown[], fold?: boolean): (field: unknown) => Truth {
  const find = finder(list, fold)
  const whenNull = isIn(null, list)
  const whenInvalid = isIn(UNLOADED, list)
  return field => field == null ? whenNull : kindOf(field) ? find(field) || whenNull : whenInvalid
}

/** Every operator of the engine. `neq` and `nin` are the `not` of `eq` and `in`. */
export const OPERATORS: Record<Operator, Test> = {
  eq: equals,
  in: isIn,
  gt: ordering((a, b) => a > b),
  gte: ordering((a, b) => a >= b),
  lt: ordering((a, b) => a < b),
  lte: ordering((a, b) => a <= b),
  contains,
  startsWith: text('startsWith'),
  endsWith: text('endsWith'),
  has,
  hasSome,
  hasEvery: hasEach(allOf),
  exists: (field, operand) => typeof operand !== 'boolean' || field === UNLOADED ? UNKNOWN : truthOf((field != null) === operand),

  // What `eq` and `has` become with a null written in the rule.
  isNull,
  hasNull: typed(isList, () => true, list => anyOf(list, isNull)),

  // Only stored policies write these.
  includes: (field, operand, fold) => (isText(field) ? contains : has)(field, operand, fold),
  overlaps: (field, operand, fold) => (isList(field) ? hasSome : isIn)(field, operand, fold),
  subsetOf: typed(isList, isList, (list, allowed: readonly unknown[], fold) => allOf(list, memberOf(allowed, fold))),
  matches: typed(isText, pattern => isList((pattern as Pattern | undefined)?.states), (field, pattern: Pattern) =>
    truthOf(runAutomaton(pattern.states, field))),
}

/** The operand of `matches`. */
export interface Pattern {
  readonly source: string
  readonly states: Automaton
}

export type Operator
  = | 'eq' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'startsWith' | 'endsWith'
    | 'has' | 'hasSome' | 'hasEvery' | 'exists' | 'isNull' | 'hasNull'
    | 'includes' | 'overlaps' | 'subsetOf' | 'matches'
