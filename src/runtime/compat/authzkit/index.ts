export { applyReadMask } from '../../core'
export { toChecker } from './checker'
export { action, defineActions, definePolicy } from './policy'

export type { Decision, FieldMask, Policy, PolicyConfig, PolicyRule, RuleDescription, RuleResult } from './types'
