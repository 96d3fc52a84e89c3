// What the other folders of `src` may use of the core, beside `index.ts`. None of it is public.

export { decode, encode } from './base/encode'
export { abandon, report } from './base/errors'
export type { Reporter } from './base/errors'
export { UNLOADED, partialRecord, readKey, readPath } from './base/fields'
export { didYouMean } from './base/nearest'
export { instantOf, isIdObject, isInstant, isScalar } from './base/scalars'
export { MAX_CONDITION_DEPTH, checkKeys, expectKeys, isPlainObject, kindName, refuse } from './base/validate'
export { getOrCreate, isList, isNumeric, isRecord, isText, isThenable } from './base/values'

export { compile, readTerm } from './conditions/compile'
export { describeCondition, describeItems, describeTerm, describeValue } from './conditions/describe'
export { functionNode } from './conditions/functions'
export { lowerComparison, takesList, takesOperand, withValue } from './conditions/lower'
export { OPERATORS } from './conditions/operators'
export type { Pattern } from './conditions/operators'
export { NEGATED, OPERATOR_NAMES } from './conditions/parse-comparison'
export { simplify } from './conditions/simplify'
export { ALWAYS, CONSTANTS, NEVER, UNDECIDED, isRelation, join, labelled, not, termsOf } from './conditions/tree'
export type { Comparison, CompiledCondition, FieldTest, Operator, PathTerm, Relation, Term } from './conditions/tree'
export { FALSE, TRUE, UNKNOWN } from './conditions/truth'
export type { Truth } from './conditions/truth'

export { createImplier } from './rules/implies'
export { MAX_NAME_LENGTH, isName, isProbedKey, isWildcard, patternsOf, permissionKey } from './rules/names'
export { parsePattern, parsePatterns } from './rules/parse'
export { parseMask } from './rules/parse-extras'
export { expandRoles, findRoleProblems } from './rules/roles'
export type { RoleGraph, RoleProblem } from './rules/roles'
export type { Rule } from './rules/rule'

export { decide, decideCode, isPossible } from './decisions/decide'

export { checkSnapshot, readSnapshot, snapshotContext } from './snapshots/read'

export { PARTS, createPolicy } from './policy'
export type { CorePolicy, PolicyParts } from './policy'

export type {
  Declared, Environment, IsEmpty, RegisteredTypes, RuleExtras, StandardSchema, UntypedAccess,
} from './types'
