import type { ConditionNode } from '../../core'
import {
  MAX_CONDITION_DEPTH, UNDECIDED, isList, isPlainObject, isText, join, kindName, lowerComparison, not, takesList,
  takesOperand,
} from '../../core/internal'
import type { Operator as CoreOperator, PathTerm } from '../../core/internal'
import { messageOf } from '../errors'
import type { Operator } from '../types'
import { lowerList } from './lists'
import type { Place } from './place'
import { compilePattern } from './regexp'
import { parseField, parseValue } from './terms'
import type { Needs } from './terms'

/** The core's name for each operator, and whether it is negated. */
const SPELLINGS: Record<Operator, readonly [CoreOperator, negated?: true]> = {
  eq: ['eq'], neq: ['eq', true],
  gt: ['gt'], gte: ['gte'], lt: ['lt'], lte: ['lte'],
  in: ['overlaps'], nin: ['overlaps', true],
  contains: ['includes'], not_contains: ['includes', true],
  starts_with: ['startsWith'], ends_with: ['endsWith'], matches: ['matches'],
  exists: ['exists'], not_exists: ['exists', true],
  subset_of: ['subsetOf'], superset_of: ['hasEvery'],
}
const OPERATORS = /* @__PURE__ */ Object.keys(SPELLINGS) as Operator[]
const GROUPS = ['all', 'any', 'none']

function lowerPattern(field: PathTerm, source: unknown, place: Place): ConditionNode | undefined {
  if (!isText(source)) return place.expected('a regular expression written as text', source)
  if (/^\$[a-z]/i.test(source)) return place.error('INVALID_PATTERN', 'A pattern is a literal, and cannot be a reference.')
  try {
    return lowerComparison('matches', field, { value: compilePattern(source) })
  }
  catch (error) {
    return place.error('INVALID_PATTERN', messageOf(error))
  }
}

function lowerTest(name: Operator, field: PathTerm, value: unknown, place: Place, needs: Needs): ConditionNode | undefined {
  const [op] = SPELLINGS[name]
  if (op === 'matches') return lowerPattern(field, value, place)
  if (op === 'exists') {
    if (value == null || value === true) return lowerComparison(op, field, { value: true })
    return place.error('INVALID_VALUE', `${name} takes no value. Choose between exists and not_exists.`)
  }
  if (takesList(op) && isList(value)) return lowerList(op as 'overlaps', field, place.list(value, (item, at) => parseValue(item, at, needs, field)), place, needs)
  const operand = parseValue(value, place, needs, field)
  if (!operand) return undefined
  if (operand.path || takesOperand(op, operand.value)) return lowerComparison(op, field, operand)
  return place.error('INVALID_VALUE', `${name} takes ${takesList(op) ? 'a list' : op.endsWith('With') ? 'text' : 'a number, text or a date'}, but got ${kindName(value)}.`)
}

function parseTest(written: unknown, place: Place, needs: Needs): ConditionNode | undefined {
  const test = place.object(written, ['field', 'operator', 'value'])
  if (!test) return undefined
  const field = parseField(test.field, place.at('field'), needs)
  const name = place.at('operator').oneOf(test.operator, OPERATORS, 'INVALID_OPERATOR')
  const node = name && lowerTest(name, field ?? { path: [] }, test.value, place.at('value'), needs)
  return node && SPELLINGS[name][1] ? not(node) : node
}

const isGroup = (value: unknown): boolean => isPlainObject(value) && GROUPS.some(kind => kind in value)

/** Lowers a condition group to the core's tree. The result means nothing unless the place is still valid. */
export function parseGroup(written: unknown, place: Place, needs: Needs, depth = 1): ConditionNode {
  if (depth > MAX_CONDITION_DEPTH) return place.error('LIMIT_EXCEEDED', `Conditions may be nested ${MAX_CONDITION_DEPTH} deep at most. Flatten this one.`) ?? UNDECIDED
  const group = place.object(written, GROUPS)
  if (!group) return UNDECIDED
  const [kind, other] = GROUPS.filter(name => name in group)
  if (!kind || other) return place.error('INVALID_CONDITION', 'A group has exactly one of all, any and none. For "always", write { all: [] }.') ?? UNDECIDED
  const parts = place.at(kind).list(group[kind], (part, at) => isGroup(part) ? parseGroup(part, at, needs, depth + 1) : parseTest(part, at, needs))
  return kind === 'all' ? join('and', parts) : kind === 'any' ? join('or', parts) : not(join('or', parts))
}
