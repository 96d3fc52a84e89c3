export { PolicyBuilder, policy } from './builders/policy'
export { RoleBuilder, defineRole } from './builders/role'
export { RuleBuilder, defineRule } from './builders/rule'
export { When, when } from './builders/when'
export { createAccessConfig } from './config'
export { Engine } from './engine'
export { ValidationError } from './base/errors'
export { MemoryAdapter } from './storage/memory'
export { validatePolicy, validateRoles } from './admin/validate'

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
