export { permissionKey as buildPermissionKey } from '../../core/internal'
export {
  MemoryAdapter, PolicyBuilder, RoleBuilder, RuleBuilder, ValidationError, When, defineRole, defineRule, policy,
  validatePolicy, validateRoles, when,
} from '../../iam'
export { createAccessConfig } from './config'
export { Engine } from './engine'

export type {
  AccessConfigInput, AccessRequest, Adapter, Attributes, CombiningAlgorithm, Condition, ConditionGroup, Effect,
  EngineAdmin, Environment, HookRequest, Mode, Operator, Permission, PermissionCheck, PermissionMap, Policy,
  PolicyTargets, Resource, Role, Rule, ScopedRole, Subject, ValidationIssue, ValidationResult,
} from '../../iam'
export type { MemoryAdapterInit } from '../../iam/internal'
export type { AccessConfig } from './config'
export type {
  AttributeValue, Decision, DefaultContext, DollarPaths, DotPaths, EngineConfig, EngineHooks, ExplainResult,
  InferAction, InferResource, InferRole, InferScope, PermissionKey,
} from './types'
