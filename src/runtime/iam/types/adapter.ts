import type { Attributes, Policy, Role, ScopedRole } from './model'

/** Roles and policies, as they were at one moment. */
export interface StoredRules {
  roles: Role[]
  policies: Policy[]
}

export interface Holder<TScope extends string = string> {
  subjectId: string
  /** Absent if the role counts in every scope. */
  scope?: TScope
  /** ISO 8601 text. Absent if the role is held for good. */
  expiresAt?: string
}

export interface Assignment extends Holder {
  roleId: string
}

export interface HolderPage<TScope extends string = string> {
  holders: Holder<TScope>[]
  /** The `after` of the next page. Absent on the last. */
  next?: string
}

export interface HolderQuery {
  /** Only those who were assigned the role in this scope. */
  scope?: string
  after?: string
  limit: number
}

export interface SubjectAttributes {
  subjectId: string
  attributes: Attributes
}

/** One tenant's own roles and policies. */
export interface TenantAdapter {
  /** In one read, so that no change falls between the two lists. */
  listRules(): Promise<StoredRules>
  getPolicy(id: string): Promise<Policy | null>
  savePolicy(policy: Policy): Promise<void>
  replacePolicy(policy: Policy, expected: Policy | null): Promise<boolean>
  deletePolicy(id: string): Promise<void>
  getRole(id: string): Promise<Role | null>
  saveRole(role: Role): Promise<void>
  replaceRole(role: Role, expected: Role | null): Promise<boolean>
  /** Also removes the role's assignments in this scope, and in no other. */
  deleteRole(id: string): Promise<void>
}

/** What an adapter may add. An admin method that needs one that is missing throws, and changes nothing. */
export interface AdapterExtensions {
  /** Saves only if what is stored equals `expected`, or for null if nothing is, atomically. Tells whether it did. */
  replaceRole?(role: Role, expected: Role | null): Promise<boolean>
  replacePolicy?(policy: Policy, expected: Policy | null): Promise<boolean>

  /** In an order that does not change, and without those that have expired. */
  listHolders?(roleId: string, query: HolderQuery): Promise<HolderPage>

  /** Replaces that assignment. From `expiresAt` on, no method but `getSubjectExpiries` lists it. */
  assignRoleUntil?(assignment: Assignment & { expiresAt: string }): Promise<void>
  /** The subject's assignments that have an `expiresAt`. */
  getSubjectExpiries?(subjectId: string): Promise<Assignment[]>

  listAssignments?(): Promise<Assignment[]>
  listAttributes?(): Promise<SubjectAttributes[]>

  forTenant?(scope: string): TenantAdapter
  /** The scopes that have a role or a policy of their own. */
  listTenants?(): Promise<string[]>
  /** Any one tenant with a role that has this id or inherits it, or null. */
  findTenantUsing?(roleId: string): Promise<string | null>
}

/** Where an engine keeps its data. A method that cannot answer must reject, never return an empty result. */
export interface Adapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> extends AdapterExtensions {
  listPolicies(): Promise<Policy<TAction, TResource, TRole>[]>
  getPolicy(id: string): Promise<Policy<TAction, TResource, TRole> | null>
  /** Creates or replaces. */
  savePolicy(policy: Policy<TAction, TResource, TRole>): Promise<void>
  deletePolicy(id: string): Promise<void>

  listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]>
  getRole(id: string): Promise<Role<TAction, TResource, TRole, TScope> | null>
  /** Creates or replaces. */
  saveRole(role: Role<TAction, TResource, TRole, TScope>): Promise<void>
  /** Also removes every assignment of the role. */
  deleteRole(id: string): Promise<void>

  /** Only the roles assigned without a scope: these count in every scope. */
  getSubjectRoles(subjectId: string): Promise<TRole[]>
  getSubjectScopedRoles?(subjectId: string): Promise<ScopedRole<TRole, TScope>[]>
  /** Idempotent. An assignment that was to expire no longer does. */
  assignRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void>
  /** Without a scope, removes the role in every scope. */
  revokeRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void>
  getSubjectAttributes(subjectId: string): Promise<Attributes>
  /** Merges by top-level key, atomically. */
  setSubjectAttributes(subjectId: string, attributes: Attributes): Promise<void>
}

/** What an engine must read from the store again. */
export type Invalidation
  = | { kind: 'all' }
    | { kind: 'policies' }
    | { kind: 'subject', id: string }
    /** Its roles and policies, and the subjects that hold a role in it. */
    | { kind: 'tenant', id: string }

export interface InvalidationListener {
  invalidate(change: Invalidation): void
  /** Whether changes can arrive. An engine caches only after `true`, and drops its caches on every change. */
  setConnected(connected: boolean): void
  error(cause: unknown): void
}

/** Carries changes between the engines that share a store. */
export interface Invalidator {
  /** Must settle soon even when the transport is down, since admin calls wait for it. */
  publish(change: Invalidation): Promise<void>
  /** Returns a function that ends the subscription. */
  subscribe(listener: InvalidationListener): () => void
}
