export { toChecker } from './checker'
export { GuantrCircuitBreakerError, GuantrInvalidConditionError, GuantrInvalidConditionOperatorError } from './errors'
export { Guantr, createGuantr } from './guantr'
export { matchConditionExpression, matchRuleCondition } from './match'
export { KNOWN_OPERATORS, getContextValue, isContextualOperand, isValidConditionExpression } from './operands'
export { prisma } from './prisma'
export { InMemoryStorage } from './storage'
export { fromUnstorage } from './unstorage'

export type {
  ConditionOperator, GuantrAnyRule, GuantrAnyRuleCondition, GuantrAnyRuleConditionExpression, GuantrMeta, GuantrOptions,
  GuantrResource, GuantrResourceAction, GuantrResourceMap, GuantrResourceModel, GuantrRule, GuantrRuleCondition,
  Storage,
} from './types'
