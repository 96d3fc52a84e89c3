import type { ConditionNode } from '../../core'
import {
  MAX_CONDITION_DEPTH, UNDECIDED, conversionProblem, isList, isPlainObject, isText, join, kindName, lowerComparison,
  mapComparisons, mayBeNumericId, not, takesList, takesOperand, termsOf,
} from '../../core/internal'
import type { CompareOptions, Comparison, Conversion, Operator as CoreOperator, PathTerm, Term } from '../../core/internal'
import { messageOf } from '../base/errors'
import type { Attributes, Operator } from '../types'
import { lowerList } from './lists'
import type { ListOperator } from './lists'
import type { Place } from './place'
import { compilePattern } from './regexp'
import { isId, parseField, parseValue } from './terms'
import type { Comparing, Usage } from './terms'

/** The core's name for each operator, and whether it is negated. */
const SPELLINGS: Record<Operator, { op: CoreOperator, negated?: true }> = {
  eq: { op: 'eq' },
  neq: { op: 'eq', negated: true },
  gt: { op: 'gt' },
  gte: { op: 'gte' },
  lt: { op: 'lt' },
  lte: { op: 'lte' },
  in: { op: 'overlaps' },
  nin: { op: 'overlaps', negated: true },
  contains: { op: 'includes' },
  not_contains: { op: 'includes', negated: true },
  starts_with: { op: 'startsWith' },
  ends_with: { op: 'endsWith' },
  matches: { op: 'matches' },
  exists: { op: 'exists' },
  not_exists: { op: 'exists', negated: true },
  subset_of: { op: 'subsetOf' },
  superset_of: { op: 'hasEvery' },
}
const OPERATORS = /* @__PURE__ */ Object.keys(SPELLINGS) as Operator[]
const GROUPS = ['all', 'any', 'none']

function lowerPattern(field: PathTerm, source: unknown, place: Place, usage: Usage): ConditionNode | undefined {
  if (!isText(source)) return place.expected('a regular expression written as text', source)
  if (/^\$[a-z]/i.test(source)) {
    return place.error('INVALID_PATTERN', 'A pattern is a literal, and cannot be a reference.')
  }
  try {
    const pattern = compilePattern(source)
    usage.states += pattern.size
    // Not through `lowerComparison`, which would build the automaton.
    return { op: 'matches', field, operand: { value: pattern } }
  }
  catch (error) {
    return place.error('INVALID_PATTERN', messageOf(error))
  }
}

function lowerExists(name: Operator, field: PathTerm, value: unknown, place: Place): ConditionNode | undefined {
  if (value == null || value === true) return lowerComparison('exists', field, { value: true })
  return place.error('INVALID_VALUE', `${name} takes no value. Choose between exists and not_exists.`)
}

function operandWanted(op: CoreOperator): string {
  if (takesList(op)) return 'a list'
  return op.endsWith('With') ? 'text' : 'a number, text or a date'
}

function lowerTest(
  name: Operator,
  comparing: Comparing,
  value: unknown,
  place: Place,
  usage: Usage,
): ConditionNode | undefined {
  const { op } = SPELLINGS[name]
  const { field, options } = comparing
  if (op === 'matches') return lowerPattern(field, value, place, usage)
  if (op === 'exists') return lowerExists(name, field, value, place)
  if (takesList(op) && isList(value)) {
    const items = place.list(value, (item, at) => parseValue(item, at, usage, comparing))
    return lowerList(op as ListOperator, comparing, items, place, usage)
  }
  const operand = parseValue(value, place, usage, comparing)
  if (!operand) return undefined
  if (operand.path || takesOperand(op, operand.value)) return lowerComparison(op, field, operand, options)
  return place.error('INVALID_VALUE', `${name} takes ${operandWanted(op)}, but got ${kindName(value)}.`)
}

function parseOptions(name: Operator, test: Attributes, place: Place): CompareOptions {
  if (!('as' in test)) return {}
  const problem = conversionProblem(test.as, SPELLINGS[name].op, name)
  if (!problem) return { as: test.as as Conversion }
  place.error('INVALID_VALUE', problem)
  return {}
}

function withIds(test: Comparison): Comparison {
  const mayBeWhole = ({ path, value }: Term): boolean => !!path || [value].flat().some(mayBeNumericId)
  const terms = termsOf(test)
  return terms.some(isId) && terms.every(mayBeWhole) ? { ...test, ids: true } : test
}

function parseTest(written: unknown, place: Place, usage: Usage): ConditionNode | undefined {
  const test = place.object(written, ['field', 'operator', 'value', 'as'])
  if (!test) return undefined
  // The value is read even beside a wrong field, so that its problems are listed too.
  const field = parseField(test.field, place.at('field'), usage) ?? { path: [] }
  const name = place.at('operator').oneOf(test.operator, OPERATORS, 'INVALID_OPERATOR')
  if (!name) return undefined
  const options = parseOptions(name, test, place.at('as'))
  const lowered = lowerTest(name, { field, options }, test.value, place.at('value'), usage)
  if (!lowered) return undefined
  const node = mapComparisons(lowered, withIds)
  return SPELLINGS[name].negated ? not(node) : node
}

const isGroup = (value: unknown): boolean => isPlainObject(value) && GROUPS.some(kind => kind in value)

/** Lowers a condition group to the core's tree. The result means nothing unless the place is still valid. */
export function parseGroup(written: unknown, place: Place, usage: Usage, depth = 1): ConditionNode {
  if (depth > MAX_CONDITION_DEPTH) {
    place.error('LIMIT_EXCEEDED', `Conditions may be nested ${MAX_CONDITION_DEPTH} deep at most. Flatten this one.`)
    return UNDECIDED
  }
  const group = place.object(written, GROUPS)
  if (!group) return UNDECIDED
  const [kind, other] = GROUPS.filter(name => name in group)
  if (!kind || other) {
    place.error('INVALID_CONDITION', 'A group has exactly one of all, any and none. For "always", write { all: [] }.')
    return UNDECIDED
  }
  const parts = place.at(kind).list(group[kind], (part, at) => {
    return isGroup(part) ? parseGroup(part, at, usage, depth + 1) : parseTest(part, at, usage)
  })
  if (kind === 'all') return join('and', parts)
  if (kind === 'any') return join('or', parts)
  return not(join('or', parts))
}
