// What the other folders of `src` may use of the core, beside `index.ts`. None of it is public.

export { encode } from './base/encode'
export { abandon, report } from './base/errors'
export { didYouMean } from './base/nearest'
export { MAX_CONDITION_DEPTH, expectKeys, isPlainObject, kindName, refuse } from './base/validate'
export {
  UNLOADED, instantOf, isIdObject, isInstant, isList, isNumeric, isRecord, isScalar, isText, isThenable,
  partialRecord, readKey, readPath,
} from './base/values'
export { lowerComparison, takesList, takesOperand, withValue } from './conditions/comparisons'
export { compile, readTerm } from './conditions/compile'
export { describeCondition, describeTerm, describeValue } from './conditions/describe'
export { functionNode } from './conditions/functions'
export { OPERATORS } from './conditions/operators'
export { NEGATED, OPERATOR_NAMES } from './conditions/parse'
export { simplify } from './conditions/simplify'
export { ALWAYS, CONSTANTS, FALSE, NEVER, TRUE, UNDECIDED, UNKNOWN, join, labelled, not } from './conditions/tree'
export { isName } from './decisions/cells'
export { decide, isPossible, judge } from './decisions/decide'
export { getOrCreate } from './decisions/rule-index'
export { PARTS, createPolicy } from './policy'
export { createImplier } from './rules/implies'
export { parseMask, parsePattern, parsePatterns } from './rules/parse'
export { MAX_NAME_LENGTH, isProbedKey, patternsOf } from './rules/patterns'
export { permissionKey } from './rules/permission-key'
export { expandRoles, findRoleProblems } from './rules/roles'
export { bindingOf, decode, rulesOf } from './snapshots/read'
export type { Reporter } from './base/errors'
export type { CompiledCondition } from './conditions/compile'
export type { Operator, Pattern } from './conditions/operators'
export type { Comparison, PathTerm, Relation, Term, Truth } from './conditions/tree'
export type { Rule } from './decisions/rule-index'
export type { CorePolicy, PolicyParts } from './policy'
export type { RoleGraph, RoleProblem } from './rules/roles'
export type {
  Declared, Environment, IsEmpty, RegisteredTypes, RuleExtras, StandardSchema, UntypedAccess,
} from './types'
