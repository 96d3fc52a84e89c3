export { allow, and, collectInheritedRoles, deny, has, hasRole, not, or, when } from './conditions'
export { PolicyError, assertNever } from './errors'
export { createPolicy, mergePolicies, mergePoliciesAny, toChecker } from './policy'

export type {
  ActionPolicyMap, Actions, ConditionFn, Context, Decision, InferAction, InferResource, PermitConfig, Policy, PolicyFn,
  Resources, Role, RoleHierarchy, Rules,
} from './types'
