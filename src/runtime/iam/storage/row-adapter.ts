import { AccessError } from '../../core'
import { attributeEntries, toJson } from '../base/data'
import { expectAssignment, expectId, expectRevocation } from '../base/ids'
import { expectLimits } from '../parse/limits'
import type { Adapter, Attributes, Policy, Role, ScopedRole } from '../types'
import { FORMAT, expectFormat, open } from './format'
import type { AssignmentRow, Row } from './format'

export type Kind = 'policy' | 'role'

type Maybe<T> = T | PromiseLike<T>

/** What a store has to do. Each write is atomic, and none reads first. */
export interface Rows {
  list(kind: Kind): Maybe<Row[]>
  get(kind: Kind, id: string): Maybe<Row | null | undefined>
  put(kind: Kind, row: Row): Maybe<unknown>
  remove(kind: Kind, id: string): Maybe<unknown>
  assignments(subjectId: string): Maybe<AssignmentRow[]>
  assign(subjectId: string, row: AssignmentRow): Maybe<unknown>
  /** Without a scope, in every scope. */
  revoke(subjectId: string, roleId: string, scope: string | undefined): Maybe<unknown>
  revokeFromAll(roleId: string): Maybe<unknown>
  attributes(subjectId: string): Maybe<Row[]>
  /** One row an attribute, so a merge is a plain write and cannot lose another's keys. */
  putAttributes(subjectId: string, rows: Row[]): Maybe<unknown>
}

export function documentRow(kind: Kind, document: { id: string }): Row {
  if (kind === 'role') expectLimits(document)
  return { id: expectId(document?.id, 'id'), format: FORMAT, data: toJson(document, kind) }
}

export const attributeRows = (attributes: Attributes): Row[] =>
  attributeEntries(attributes).map(([id, data]) => ({ id, format: FORMAT, data }))

export function assignmentRow(subjectId: string, roleId: string, ...scope: [scope?: string]): AssignmentRow {
  expectAssignment(subjectId, roleId, ...scope)
  return { roleId, scope: scope[0] ?? '', format: FORMAT }
}

function openDocument<T>(kind: Kind, row: Row): T {
  const document = open(row, kind) as { id?: unknown } | null
  if (document?.id !== row.id) {
    throw new AccessError(
      'corrupt-store',
      `The stored ${kind} ${JSON.stringify(row.id)} holds something with another id. Replace it or delete it.`,
    )
  }
  return document as T
}

const order = (a: string, b: string): number => a < b ? -1 : Number(a > b)

/** The part that the built-in adapters share: ids, JSON and the format version. */
export class RowAdapter<TAction extends string, TResource extends string, TRole extends string, TScope extends string>
implements Adapter<TAction, TResource, TRole, TScope> {
  readonly #rows: Rows

  constructor(rows: Rows) {
    this.#rows = rows
  }

  /** Sorted, so that every store names the same policy when several object. */
  async #list<T>(kind: Kind): Promise<T[]> {
    const rows = await this.#rows.list(kind)
    return rows.sort((a, b) => order(a.id, b.id)).map(row => openDocument(kind, row))
  }

  async #get<T>(kind: Kind, id: string): Promise<T | null> {
    const row = await this.#rows.get(kind, expectId(id, 'id'))
    return row ? openDocument(kind, row) : null
  }

  async #assignments(subjectId: string): Promise<AssignmentRow[]> {
    const rows = await this.#rows.assignments(expectId(subjectId, 'subjectId'))
    for (const row of rows) {
      expectFormat(row.format, `The stored assignment of ${JSON.stringify(row.roleId)} to ${JSON.stringify(subjectId)}`)
    }
    return rows.sort((a, b) => order(a.roleId, b.roleId) || order(a.scope, b.scope))
  }

  listPolicies(): Promise<Policy<TAction, TResource, TRole>[]> {
    return this.#list('policy')
  }

  getPolicy(id: string): Promise<Policy<TAction, TResource, TRole> | null> {
    return this.#get('policy', id)
  }

  async savePolicy(policy: Policy<TAction, TResource, TRole>): Promise<void> {
    await this.#rows.put('policy', documentRow('policy', policy))
  }

  async deletePolicy(id: string): Promise<void> {
    await this.#rows.remove('policy', expectId(id, 'id'))
  }

  listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]> {
    return this.#list('role')
  }

  getRole(id: string): Promise<Role<TAction, TResource, TRole, TScope> | null> {
    return this.#get('role', id)
  }

  async saveRole(role: Role<TAction, TResource, TRole, TScope>): Promise<void> {
    await this.#rows.put('role', documentRow('role', role))
  }

  /** Assignments go first, so that a crash leaves none behind, and again after, for those made in between. */
  async deleteRole(id: string): Promise<void> {
    await this.#rows.revokeFromAll(expectId(id, 'id'))
    await this.#rows.remove('role', id)
    await this.#rows.revokeFromAll(id)
  }

  async getSubjectRoles(subjectId: string): Promise<TRole[]> {
    const rows = await this.#assignments(subjectId)
    return rows.filter(row => row.scope === '').map(row => row.roleId as TRole)
  }

  async getSubjectScopedRoles(subjectId: string): Promise<ScopedRole<TRole, TScope>[]> {
    const rows = await this.#assignments(subjectId)
    return rows.filter(row => row.scope !== '').map(row => ({ role: row.roleId as TRole, scope: row.scope as TScope }))
  }

  async assignRole(subjectId: string, roleId: TRole, ...scope: [scope?: TScope]): Promise<void> {
    await this.#rows.assign(subjectId, assignmentRow(subjectId, roleId, ...scope))
  }

  async revokeRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void> {
    expectRevocation(subjectId, roleId, scope)
    await this.#rows.revoke(subjectId, roleId, scope)
  }

  async getSubjectAttributes(subjectId: string): Promise<Attributes> {
    const rows = await this.#rows.attributes(expectId(subjectId, 'subjectId'))
    return Object.fromEntries(rows.map(row => [row.id, open(row, `attribute of ${JSON.stringify(subjectId)} named`)]))
  }

  async setSubjectAttributes(subjectId: string, attributes: Attributes): Promise<void> {
    expectId(subjectId, 'subjectId')
    const rows = attributeRows(attributes)
    if (rows.length) await this.#rows.putAttributes(subjectId, rows)
  }
}
