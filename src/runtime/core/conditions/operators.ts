import { UNLOADED } from '../base/fields'
import { instantOf, isInstant, isScalar } from '../base/scalars'
import { isList, isNumeric, isText } from '../base/values'
import { runAutomaton } from './automaton'
import type { Automaton } from './automaton'
import { createShortlist, equals, isIn, withoutField } from './equality'
import type { CompareOptions, Operator } from './tree'
import { UNKNOWN, allOf, anyOf, truthOf } from './truth'
import type { Truth } from './truth'

export type OperatorTest = (field: unknown, operand: unknown, options?: CompareOptions) => Truth

/** The operand of `matches`. */
export interface Pattern {
  readonly source: string
  /** On the server they are made when they are read, and are no field of the object. A snapshot writes them out. */
  readonly states: Automaton
  /** How many states it has. Absent in a snapshot. */
  readonly size?: number
}

type Ordered = number | bigint | string

/** Whether a list is worth hashing. */
export const isLongList = (value: unknown): value is readonly unknown[] => isList(value) && value.length > 16

/**
 * What most operators share: a wrong operand is unknown, a null field is false, and a wrong field is unknown.
 * A literal that fails `isOperand` is an error when its rule is defined.
 */
function operator<Field, Operand>(
  isField: (field: unknown) => field is Field,
  isOperand: (operand: unknown) => boolean,
  test: (field: Field, operand: Operand, options?: CompareOptions) => Truth,
): OperatorTest {
  return (field, operand, options) => {
    if (!isOperand(operand)) return UNKNOWN
    if (field == null) return withoutField(field, options)
    return isField(field) ? test(field, operand as Operand, options) : UNKNOWN
  }
}

const isOrdered = (value: unknown): value is Ordered | Date => isNumeric(value) || isText(value) || isInstant(value)

function ordering(holds: (field: Ordered, operand: Ordered) => boolean): OperatorTest {
  return operator(isOrdered, isOrdered, (field, operand, options) => {
    if (isNumeric(field) && isNumeric(operand)) return truthOf(holds(field, operand))
    if (options?.as === 'text') return truthOf(holds(field as string, operand as string))
    if (isInstant(field) && isInstant(operand)) return truthOf(holds(instantOf(field), instantOf(operand)))
    // Two texts may be numbers or dates, whose order is not that of their characters.
    return isText(field) && isText(operand) && !options?.strict ? truthOf(holds(field, operand)) : UNKNOWN
  })
}

function textSearch(method: 'includes' | 'startsWith' | 'endsWith'): OperatorTest {
  return operator(isText, isText, (field, operand: string, options) => {
    if (options?.caseInsensitive) return truthOf(field.toLowerCase()[method](operand.toLowerCase()))
    return truthOf(field[method](operand))
  })
}

function isNull(field: unknown): Truth {
  return field === undefined || field === UNLOADED ? UNKNOWN : truthOf(field === null)
}

function exists(field: unknown, wanted: unknown): Truth {
  if (typeof wanted !== 'boolean' || field === UNLOADED) return UNKNOWN
  return truthOf((field != null) === wanted)
}

const isScalarOrNull = (operand: unknown): boolean => operand === null || isScalar(operand)

const has = operator(isList, isScalarOrNull, (list, operand, options) => anyOf(list, equals, operand, options))

/** `has` for each element of the operand. */
function hasEach(combine: typeof anyOf): OperatorTest {
  return operator(isList, isList, (list, wanted: readonly unknown[], options) => {
    const shortlist = isLongList(list) && isLongList(wanted) ? createShortlist(list, options) : () => list
    return combine(wanted, item => has(shortlist(item), item, options))
  })
}

/** `in`, for one list that meets many fields. */
export function memberOf(list: readonly unknown[], options?: CompareOptions): (field: unknown) => Truth {
  const shortlist = createShortlist(list, options)
  return field => isIn(field, shortlist(field), options)
}

const isPattern = (operand: unknown): boolean => isList((operand as Pattern | undefined)?.states)

const contains = textSearch('includes')
const hasSome = hasEach(anyOf)

/** Every operator of the engine. `neq` and `nin` are the `not` of `eq` and `in`. */
export const OPERATORS: Record<Operator, OperatorTest> = {
  eq: equals,
  in: isIn,
  gt: ordering((field, operand) => field > operand),
  gte: ordering((field, operand) => field >= operand),
  lt: ordering((field, operand) => field < operand),
  lte: ordering((field, operand) => field <= operand),
  contains,
  startsWith: textSearch('startsWith'),
  endsWith: textSearch('endsWith'),
  has,
  hasSome,
  hasEvery: hasEach(allOf),
  exists,

  // What `eq` and `has` become with a null written in the rule.
  isNull,
  hasNull: operator(isList, () => true, list => anyOf(list, isNull)),

  // Only stored policies write these.
  includes: (field, operand, options) => (isText(field) ? contains : has)(field, operand, options),
  overlaps: (field, operand, options) => (isList(field) ? hasSome : isIn)(field, operand, options),
  subsetOf: operator(isList, isList, (list, allowed: unknown[], options) => allOf(list, memberOf(allowed, options))),
  matches: operator(isText, isPattern, (field, pattern: Pattern) => truthOf(runAutomaton(pattern.states, field))),
}
