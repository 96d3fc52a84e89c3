export { policy } from './builders/policy'
export { defineRole } from './builders/role'
export { defineRule } from './builders/rule'
export { when } from './builders/when'
export { createAccessConfig } from './config'
export { Engine } from './engine'
export { ValidationError } from './base/errors'
export { MemoryAdapter } from './storage/memory'
export { validatePolicy, validateRoles } from './admin/validate'

export type { PolicyBuilder } from './builders/policy'
export type { RoleBuilder } from './builders/role'
export type { RuleBuilder } from './builders/rule'
export type { When } from './builders/when'
export type { AccessConfig, AccessConfigInput } from './config'
export type {
  Adapter, Assignment, Holder, HolderPage, HolderQuery, Invalidation, InvalidationListener, Invalidator, StoredRules,
  SubjectAttributes, TenantAdapter,
} from './types/adapter'
export type { AccessData, EngineAdmin, ImportedData, TenantAdmin } from './types/admin'
export type { AccessChange } from './types/change'
export type {
  AccessRequest, Decision, EngineConfig, EngineHooks, Environment, Explanation, HookRequest,
  Mode, PermissionCheck, PermissionMap, Resource, Subject,
} from './types/engine'
export type {
  Attributes, CombiningAlgorithm, Condition, ConditionGroup, Effect, Operator, Permission,
  Policy, PolicyTargets, Role, Rule, ScopedRole, ValidationIssue, ValidationResult,
} from './types/model'
export type { Schema } from './types/schema'
