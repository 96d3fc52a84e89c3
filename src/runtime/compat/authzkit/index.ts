export { applyReadMask } from '../../core'
export { toChecker } from './checker'
export { action, defineActions, definePolicy } from './policy'

export type {
  ActionData, PolicyInput as ActionInput, ActionReadMask, ActionResource, ActionSubject, ActionWriteMask, Decision,
  FieldMask, Policy, ActionMap as PolicyActionMap, PolicyConfig, PolicyDecision, PolicyEffect, PolicyInput, PolicyRule,
  RuleDescription, RuleMatchDetails, RuleResult,
} from './types'
