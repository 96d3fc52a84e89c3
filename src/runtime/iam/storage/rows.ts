import type { AssignmentRow, HolderRow, Row } from './format'

export type Kind = 'policy' | 'role'

type Maybe<T> = T | PromiseLike<T>

/** The shared roles and policies, or one tenant's. */
export interface DocumentRows {
  /** Both kinds in one read. */
  listBoth(): Maybe<Record<Kind, Row[]>>
  get(kind: Kind, id: string): Maybe<Row | null | undefined>
  put(kind: Kind, row: Row): Maybe<unknown>
  /** Puts the row only if `expected` is what is stored, and tells whether it did. */
  swap(kind: Kind, row: Row, expected: Row | null): Maybe<boolean>
  remove(kind: Kind, id: string): Maybe<unknown>
}

export interface TenantRows {
  of(scope: string): DocumentRows
  scopes(): Maybe<string[]>
  /** The scope of any one role that has this id or inherits it. */
  findUsing(roleId: string): Maybe<string | undefined>
}

export interface HolderRange {
  scope: string | undefined
  /** The last row of the page before. */
  after: Pick<HolderRow, 'scope' | 'subjectId'> | undefined
  limit: number
}

/** What a store has to do. Each write is atomic, and none reads first. */
export interface Rows extends Omit<DocumentRows, 'listBoth'>, Partial<Pick<DocumentRows, 'listBoth'>> {
  list(kind: Kind): Maybe<Row[]>
  /** Absent in a SQL store that lacks their tables. It then has no expiry either. */
  tenants?: TenantRows

  assignments(subjectId: string): Maybe<AssignmentRow[]>
  /** By scope, then subject. Fewer than the limit means that there are no more. */
  holders(roleId: string, range: HolderRange): Maybe<HolderRow[]>
  allAssignments(): Maybe<HolderRow[]>
  /** Replaces the row with that subject, role and scope. */
  assign(subjectId: string, row: AssignmentRow): Maybe<unknown>
  /** Without a scope, in every scope. */
  revoke(subjectId: string, roleId: string, scope: string | undefined): Maybe<unknown>
  revokeFromAll(roleId: string, scope: string | undefined): Maybe<unknown>

  attributes(subjectId: string): Maybe<Row[]>
  allAttributes(): Maybe<(Row & { subjectId: string })[]>
  /** One row an attribute, so a merge is a plain write and cannot lose another's keys. */
  putAttributes(subjectId: string, rows: Row[]): Maybe<unknown>
}

export type AssignmentRows
  = Pick<Rows, 'assignments' | 'holders' | 'allAssignments' | 'assign' | 'revoke' | 'revokeFromAll'>

export const order = (a: string, b: string): number => a < b ? -1 : Number(a > b)
