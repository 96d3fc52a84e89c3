import type { Attributes, Policy, Role, ScopedRole } from './model'

/** Where an engine keeps its data. A method that cannot answer must reject, never return an empty result. */
export interface Adapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> {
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
  /** Idempotent. */
  assignRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void>
  /** Without a scope, removes the role in every scope. */
  revokeRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void>
  getSubjectAttributes(subjectId: string): Promise<Attributes>
  /** Merges by top-level key, atomically. */
  setSubjectAttributes(subjectId: string, attributes: Attributes): Promise<void>
}

/** What an engine must read from the store again. */
export type Invalidation = { kind: 'all' } | { kind: 'policies' } | { kind: 'subject', id: string }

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
