export { fromSnapshot } from './checker'
export { defineAccess } from './define'
export { AccessError } from './errors'
export { applyReadMask, forbiddenFields } from './masks'

export type { AccessErrorCode } from './errors'
export type { ConditionNode } from './tree'
export type { Checker, CheckerOptions, Decision, DecisionCode, Explanation, Plan, Policy, RuleTrace, Snapshot, SnapshotChecker, Trace } from './types/checker'
export type { Condition } from './types/conditions'
export type {
  AccessEnvironment, AccessPermissions, AccessRecords, AccessSubject, AccessTypes,
  Action, Permission, RecordOf, Resource, Subject,
} from './types/registry'
export type { AccessDefinition, Mask, RoleDefinition, RuleDefinition, Rules } from './types/rules'
