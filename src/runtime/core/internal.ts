// What the other folders of `src` may use of the core, beside `index.ts`. None of it is public.

export { decode, encode, fingerprint } from './base/encode'
export { abandon, report } from './base/errors'
export type { Reporter } from './base/errors'
export { UNLOADED, partialRecord, readKey, readPath } from './base/fields'
export { didYouMean } from './base/nearest'
export { instantOf, isIdObject, isInstant, isSafeSize, isScalar, isWholeText, mayBeNumericId } from './base/scalars'
export {
  MAX_CONDITION_DEPTH, checkKeys, expectKeys, isPlainObject, isTextLists, kindName, refuse,
} from './base/validate'
export { getOrCreate, isList, isNumeric, isRecord, isText, isTextList, isThenable } from './base/values'

export { compile, withoutReports } from './conditions/compile'
export { DECIMAL_PLACES, convert } from './conditions/conversions'
export { describeCondition, describeItems, describeTerm, describeValue } from './conditions/describe'
export { functionNode } from './conditions/functions'
export { lowerComparison, takesList, takesOperand, withValue } from './conditions/lower'
export { OPERATORS } from './conditions/operators'
export type { Pattern } from './conditions/operators'
export { conversionProblem, literalProblem } from './conditions/parse-as'
export { NEGATED, isEscaped } from './conditions/parse-comparison'
export { readTerm } from './conditions/sides'
export { simplify } from './conditions/simplify'
export { strictComparison } from './conditions/strict'
export {
  ALWAYS, CONSTANTS, NEVER, UNDECIDED, fieldTestsOf, isRelation, join, labelled, mapComparisons, not, operatorOf,
  someFieldTest, termsOf,
} from './conditions/tree'
export type {
  CompareOptions, Comparison, CompiledCondition, Conversion, FieldTest, Operator, PathTerm, Relation, Term,
} from './conditions/tree'
export { FALSE, TRUE, UNKNOWN } from './conditions/truth'
export type { Truth } from './conditions/truth'

export { createImplier } from './rules/implies'
export {
  MAX_NAME_LENGTH, covers, intersect, isName, isProbedKey, isWildcard, patternsOf, permissionKey,
} from './rules/names'
export { ANSWERS, uniteMasks } from './rules/masks'
export { parsePattern, parsePatterns } from './rules/parse'
export { parseMask } from './rules/parse-extras'
export { expandRoles, findRoleProblems } from './rules/roles'
export type { RoleGraph, RoleProblem } from './rules/roles'
export type { Rule } from './rules/rule'
export { findIdleTenantRules, parseTenantField } from './rules/tenants'
export { findUnknownNames } from './rules/unknown-names'

export { decide, decideCode, isPossible } from './decisions/decide'
export { describeHolder } from './decisions/explain'
export { fieldQuestions } from './decisions/fields'
export { NOT_FOUND, argumentFor } from './decisions/records'
export { isFirstTime } from './decisions/slips'

export { checkSnapshot, openSnapshot, readSnapshot, snapshotContext } from './snapshots/read'
export { fromTable, toTable } from './snapshots/table'

export type { PolicyParts } from './checker-factory'
export { POLICY } from './checker'
export { narrowed, onlyProblem } from './only'
export { PARTS, createPolicy } from './policy'
export type { CorePolicy } from './policy'
export { recordMethodsOver } from './record-methods'
export { movedTenantFields } from './tenant-changes'

export type {
  CheckedRecord, Declared, Environment, FieldPath, IsDraft, IsEmpty, IsMasked, RegisteredTypes, RuleExtras,
  StandardSchema, UntypedAccess, UntypedChecker, WholeRecord, WithWildcards,
} from './types'
