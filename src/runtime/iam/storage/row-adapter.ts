import { isCurrent } from '../base/expiry'
import { expectId, expectRevocation } from '../base/ids'
import { readInStep } from '../base/in-step'
import type {
  Adapter, AdapterExtensions, Assignment, Attributes, Policy, Role, ScopedRole, StoredRules, TenantAdapter,
} from '../types'
import { assignmentRow, expiringRow, holderPage, openAssignment } from './assignments'
import { attributeRows, openAllAttributes, openAttributes } from './attributes'
import { documentsIn, openDocuments } from './documents'
import type { Row } from './format'
import { order } from './rows'
import type { Kind, Rows } from './rows'

async function listInStep(rows: Rows): Promise<Record<Kind, Row[]>> {
  const sorted = async (kind: Kind): Promise<Row[]> => (await rows.list(kind)).toSorted((a, b) => order(a.id, b.id))
  const read = { roles: () => sorted('role'), policies: () => sorted('policy') }
  const { roles, policies } = await readInStep(read, await read.policies())
  return { role: roles, policy: policies }
}

// It declares the methods that the constructor adds, which depend on the store.
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars
export interface RowAdapter<TAction, TResource, TRole, TScope> extends AdapterExtensions {}

/** The part that the built-in adapters share: ids, JSON and the format version. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging -- all of those methods are optional
export class RowAdapter<TAction extends string, TResource extends string, TRole extends string, TScope extends string>
implements Adapter<TAction, TResource, TRole, TScope> {
  readonly #rows: Rows
  readonly #shared: TenantAdapter
  /** Reads of assignments that began in this turn of the event loop, by subject. */
  readonly #reading = new Map<string, Promise<Assignment[]>>()

  constructor(rows: Rows) {
    this.#rows = rows
    this.#shared = documentsIn({ listBoth: () => listInStep(rows), ...rows }, id => rows.revokeFromAll(id, undefined))
    for (const [name, method] of Object.entries({ ...this.#extensions(), ...this.#tenantExtensions() })) {
      // A subclass may have its own.
      if (!(name in this)) Object.defineProperty(this, name, { value: method, writable: true, configurable: true })
    }
  }

  /** Roles and policies from one moment. Undefined for any other adapter, and where its lists have been replaced. */
  static listRules(adapter: Adapter): Promise<StoredRules> | undefined {
    const { listRoles, listPolicies } = RowAdapter.prototype
    const hasOwnLists = adapter.listRoles === listRoles && adapter.listPolicies === listPolicies
    return hasOwnLists && #shared in adapter ? adapter.#shared.listRules() : undefined
  }

  #extensions(): AdapterExtensions {
    const rows = this.#rows
    return {
      replaceRole: this.#shared.replaceRole,
      replacePolicy: this.#shared.replacePolicy,
      listHolders: (roleId, query) => holderPage(rows, roleId, query),
      listAssignments: async () => (await rows.allAssignments()).map(openAssignment).filter(isCurrent),
      listAttributes: async () => openAllAttributes(await rows.allAttributes()),
    }
  }

  #tenantExtensions(): AdapterExtensions {
    const rows = this.#rows
    const { tenants } = rows
    if (!tenants) return {}
    return {
      forTenant: scope => documentsIn(tenants.of(expectId(scope, 'scope')), id => rows.revokeFromAll(id, scope)),
      listTenants: async () => (await tenants.scopes()).toSorted(order),
      findTenantUsing: async roleId => await tenants.findUsing(expectId(roleId, 'roleId')) ?? null,
      async assignRoleUntil(assignment) {
        await rows.assign(assignment.subjectId, expiringRow(assignment))
      },
      getSubjectExpiries: async subjectId => (await this.#assignments(subjectId)).filter(held => held.expiresAt),
    }
  }

  async #readAssignments(subjectId: string): Promise<Assignment[]> {
    // Until now, others could join this read. Whoever comes later may have seen a write that it would miss.
    await Promise.resolve()
    this.#reading.delete(subjectId)
    const rows = await this.#rows.assignments(subjectId)
    return rows
      .toSorted((a, b) => order(a.roleId, b.roleId) || order(a.scope, b.scope))
      .map(row => openAssignment({ ...row, subjectId }))
  }

  /** An engine asks three questions of a subject's assignments at once. One read answers them, so that they agree. */
  #assignments(subjectId: string): Promise<Assignment[]> {
    const reading = this.#reading.get(expectId(subjectId, 'subjectId')) ?? this.#readAssignments(subjectId)
    this.#reading.set(subjectId, reading)
    return reading
  }

  async listPolicies(): Promise<Policy<TAction, TResource, TRole>[]> {
    return openDocuments('policy', await this.#rows.list('policy'))
  }

  async getPolicy(id: string): Promise<Policy<TAction, TResource, TRole> | null> {
    return await this.#shared.getPolicy(id) as Policy<TAction, TResource, TRole> | null
  }

  savePolicy(policy: Policy<TAction, TResource, TRole>): Promise<void> {
    return this.#shared.savePolicy(policy)
  }

  deletePolicy(id: string): Promise<void> {
    return this.#shared.deletePolicy(id)
  }

  async listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]> {
    return openDocuments('role', await this.#rows.list('role'))
  }

  async getRole(id: string): Promise<Role<TAction, TResource, TRole, TScope> | null> {
    return await this.#shared.getRole(id) as Role<TAction, TResource, TRole, TScope> | null
  }

  saveRole(role: Role<TAction, TResource, TRole, TScope>): Promise<void> {
    return this.#shared.saveRole(role)
  }

  deleteRole(id: string): Promise<void> {
    return this.#shared.deleteRole(id)
  }

  async getSubjectRoles(subjectId: string): Promise<TRole[]> {
    const held = (await this.#assignments(subjectId)).filter(isCurrent)
    return held.filter(({ scope }) => scope === undefined).map(({ roleId }) => roleId as TRole)
  }

  async getSubjectScopedRoles(subjectId: string): Promise<ScopedRole<TRole, TScope>[]> {
    const held = (await this.#assignments(subjectId)).filter(isCurrent)
    return held.flatMap(({ roleId, scope }) => scope === undefined ? [] : [{ role: roleId as TRole, scope: scope as TScope }])
  }

  async assignRole(subjectId: string, roleId: TRole, ...scope: [scope?: TScope]): Promise<void> {
    await this.#rows.assign(subjectId, assignmentRow(subjectId, roleId, ...scope))
  }

  async revokeRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void> {
    expectRevocation(subjectId, roleId, scope)
    await this.#rows.revoke(subjectId, roleId, scope)
  }

  async getSubjectAttributes(subjectId: string): Promise<Attributes> {
    return openAttributes(subjectId, await this.#rows.attributes(expectId(subjectId, 'subjectId')))
  }

  async setSubjectAttributes(subjectId: string, attributes: Attributes): Promise<void> {
    expectId(subjectId, 'subjectId')
    const rows = attributeRows(attributes)
    if (rows.length) await this.#rows.putAttributes(subjectId, rows)
  }
}
