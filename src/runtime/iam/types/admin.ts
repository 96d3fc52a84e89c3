import type { Assignment, HolderPage, StoredRules, SubjectAttributes } from './adapter'
import type { Id, IdOf } from './engine'
import type { Attributes, Policy, Role, ScopedRole } from './model'

export interface SaveOptions<Document> {
  /** As it was read, or null if there was none. If the store holds anything else, the save rejects with `conflict`. */
  ifUnchanged: Document | null
}

export interface AssignOptions {
  /** A date, milliseconds since 1970, or ISO 8601 text with a zone. It must lie ahead. */
  expiresAt: Date | number | string
}

export interface HolderOptions<TScope extends string = string> {
  /** Only those who were assigned the role in this scope. */
  scope?: IdOf<TScope>
  /** The `next` of the page before. */
  after?: string
  /** From 1 to 1,000. Default: 100. */
  limit?: number
}

export interface ExportedAssignment extends Assignment {
  /** The role is not stored. Without this mark, `import` takes that for a typo. */
  unstored?: true
}

export interface TenantData extends StoredRules {
  scope: string
}

/** What `export` gives. It is JSON. */
export interface AccessData extends StoredRules {
  version: 1
  /** In a tenant's export, which has no attributes and no other tenants. */
  scope?: string
  assignments: ExportedAssignment[]
  attributes?: SubjectAttributes[]
  tenants?: TenantData[]
}

/** What `import` takes: an export, or any part of one. */
export interface ImportedData {
  readonly version?: number
  readonly scope?: string
  readonly roles?: readonly Role[]
  readonly policies?: readonly Policy[]
  readonly assignments?: readonly (Omit<ExportedAssignment, 'expiresAt'> & Partial<AssignOptions>)[]
  readonly attributes?: readonly SubjectAttributes[]
  readonly tenants?: readonly { readonly scope: string, readonly roles?: readonly Role[], readonly policies?: readonly Policy[] }[]
}

/**
 * Reads and changes the store, and drops the caches that a change affects. It checks nobody's
 * right to do so. Bad input rejects with a `ValidationError`, and nothing is stored.
 */
export interface EngineAdmin<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> {
  listPolicies(): Promise<Policy<TAction, TResource, TRole>[]>
  getPolicy(id: Id): Promise<Policy<TAction, TResource, TRole> | null>
  /** Creates or replaces. */
  savePolicy(policy: Policy, options?: SaveOptions<Policy>): Promise<void>
  deletePolicy(id: Id): Promise<void>
  listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]>
  getRole(id: Id): Promise<Role<TAction, TResource, TRole, TScope> | null>
  /** Creates or replaces. Its parents must be stored already. */
  saveRole(role: Role, options?: SaveOptions<Role>): Promise<void>
  /** Also removes its assignments. It is refused while another role inherits this one. */
  deleteRole(id: Id): Promise<void>
  /**
   * The role must be stored. The last assignment says how long it is held.
   * With the scope left out, it counts in every scope; an undefined one is refused.
   */
  assignRole(subjectId: Id, roleId: IdOf<TRole>, scope?: IdOf<TScope>, options?: AssignOptions): Promise<void>
  assignRole(subjectId: Id, roleId: IdOf<TRole>, options: AssignOptions): Promise<void>
  /** Without a scope, removes the role in every scope. */
  revokeRole(subjectId: Id, roleId: IdOf<TRole>, scope?: IdOf<TScope>): Promise<void>
  /** The roles assigned without a scope. */
  listSubjectRoles(subjectId: Id): Promise<TRole[]>
  listSubjectScopedRoles(subjectId: Id): Promise<ScopedRole<TRole, TScope>[]>
  /** Who was assigned the role itself, a page at a time. */
  listHolders(roleId: IdOf<TRole>, options?: HolderOptions<TScope>): Promise<HolderPage<TScope>>
  /** Merges by top-level key. Set a key to null to clear it. */
  setAttributes(subjectId: Id, attributes: Attributes): Promise<void>
  getAttributes(subjectId: Id): Promise<Attributes>
  export(): Promise<AccessData>
  /** Validates all of it, then saves what differs from the store. It deletes nothing. */
  import(data: ImportedData): Promise<void>
}

/**
 * The same for one tenant. Its roles, policies and assignments belong to that scope. It reads the shared roles
 * too, changes only its own, and has no access to attributes.
 */
export interface TenantAdmin<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> extends EngineAdmin<TAction, TResource, string, TScope> {
  /** What it may change: its policies, and its roles without the shared ones. */
  listOwnRules(): Promise<StoredRules>
}

export interface TenantAdminOptions {
  /** The user who is acting. They can then give no more than they hold in this tenant. */
  actor?: Id
}
