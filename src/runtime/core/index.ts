export { defineAccess } from './define'
export { fromSnapshot } from './from-snapshot'
export { AccessError } from './base/errors'
export { applyReadMask, applyWriteMask, forbiddenFields } from './rules/masks'

export type { AccessErrorCode } from './base/errors'
export type { ConditionNode } from './conditions/tree'
export type {
  Checker, CheckerOptions, Decision, DecisionCode, Explanation, Plan, Policy, Presented, RuleTrace, Snapshot,
  SnapshotChecker, Trace,
} from './types/checker'
export type { Condition } from './types/conditions'
export type {
  AccessEnvironment, AccessPermissions, AccessRecords, AccessSubject, AccessTypes,
  Action, Permission, RecordOf, Resource, Subject,
} from './types/registry'
export type { AccessDefinition, Mask, Masked, MaskedChanges, RoleDefinition, RuleDefinition, Rules } from './types/rules'
