export { allow, and, deny, has, hasRole, not, or, when } from './conditions'
export { createPolicy, mergePolicies, mergePoliciesAny, toChecker } from './policy'

export type {
  Actions, ConditionFn, Decision, InferAction, InferResource, PermitConfig, Policy, PolicyFn, Resources, RoleHierarchy,
  Rules,
} from './types'
