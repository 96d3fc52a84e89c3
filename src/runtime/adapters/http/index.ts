import { isList, isPlainObject } from '../../core/internal'
import type {
  Adapter, Assignment, Attributes, HolderPage, HolderQuery, Policy, Role, ScopedRole, StoredRules, SubjectAttributes,
  TenantAdapter,
} from '../../iam'
import { attributeEntries, expectAssignment, expectId, expectLimits, expectRevocation, rejectInput, toJson } from '../../iam/internal'
import { HttpClient } from './client'
import type { HttpAdapterConfig } from './client'

export type { HttpAdapterConfig }

function segment(id: string, name: string): string {
  // URL parsers resolve these two even when they are percent-encoded.
  if (expectId(id, name) === '.' || id === '..') {
    rejectInput(name, `"${id}" cannot be an id over HTTP, since it would leave its URL segment.`)
  }
  return encodeURIComponent(id)
}

const subjectPath = (subjectId: string, rest: string): string => `/subjects/${segment(subjectId, 'subjectId')}/${rest}`

const NOT_FOUND = 404
const CONFLICT = 409

type Writes = Omit<TenantAdapter, 'listRules' | 'getRole' | 'getPolicy'>

const tenantPath = (scope: string, rest: string): string => `/tenants/${segment(scope, 'scope')}${rest}`

/** The writes to a tenant's roles and policies or, without a scope, to the shared ones. */
function writesIn(client: HttpClient, scope?: string): Writes {
  async function send(method: string, path: string, body?: string, nullOn?: number): Promise<unknown> {
    if (scope === undefined) return client.send(method, path, { body, nullOn })
    await client.require('tenants')
    return client.send(method, tenantPath(scope, path), { body, nullOn })
  }

  async function save(path: string, document: { id: string }, name: string): Promise<void> {
    segment(document?.id, 'id')
    await send('PUT', path, toJson(document, name))
  }

  async function replace(path: string, document: { id: string }, ifUnchanged: object | null, name: string): Promise<boolean> {
    const url = `${path}/${segment(document?.id, 'id')}`
    const body = toJson({ [name]: document, ifUnchanged }, name)
    await client.require('replace')
    return await send('PUT', url, body, CONFLICT) !== null
  }

  return {
    savePolicy: policy => save('/policies', policy, 'policy'),
    replacePolicy: (policy, expected) => replace('/policies', policy, expected, 'policy'),
    async deletePolicy(id) {
      await send('DELETE', `/policies/${segment(id, 'id')}`)
    },
    async saveRole(role) {
      expectLimits(role)
      return save('/roles', role, 'role')
    },
    async replaceRole(role, expected) {
      expectLimits(role)
      return replace('/roles', role, expected, 'role')
    },
    async deleteRole(id) {
      await send('DELETE', `/roles/${segment(id, 'id')}`)
    },
  }
}

const areRules = (answer: unknown): boolean => isPlainObject(answer) && isList(answer.roles) && isList(answer.policies)

const isPage = (answer: unknown): boolean => isPlainObject(answer) && isList(answer.holders)

/** Uses another server's admin API as the store. */
export class HttpAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
implements Adapter<TAction, TResource, TRole, TScope> {
  readonly #client: HttpClient
  readonly #writes: Writes

  constructor(config: HttpAdapterConfig) {
    this.#client = new HttpClient(config)
    this.#writes = writesIn(this.#client)
  }

  listPolicies(): Promise<Policy<TAction, TResource, TRole>[]> {
    return this.#client.send('GET', '/policies', { fits: isList })
  }

  async getPolicy(id: string): Promise<Policy<TAction, TResource, TRole> | null> {
    return this.#client.send('GET', `/policies/${segment(id, 'id')}`, { fits: isPlainObject, nullOn: NOT_FOUND })
  }

  savePolicy(policy: Policy<TAction, TResource, TRole>): Promise<void> {
    return this.#writes.savePolicy(policy)
  }

  replacePolicy(policy: Policy, expected: Policy | null): Promise<boolean> {
    return this.#writes.replacePolicy(policy, expected)
  }

  deletePolicy(id: string): Promise<void> {
    return this.#writes.deletePolicy(id)
  }

  listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]> {
    return this.#client.send('GET', '/roles', { fits: isList })
  }

  async getRole(id: string): Promise<Role<TAction, TResource, TRole, TScope> | null> {
    return this.#client.send('GET', `/roles/${segment(id, 'id')}`, { fits: isPlainObject, nullOn: NOT_FOUND })
  }

  saveRole(role: Role<TAction, TResource, TRole, TScope>): Promise<void> {
    return this.#writes.saveRole(role)
  }

  replaceRole(role: Role, expected: Role | null): Promise<boolean> {
    return this.#writes.replaceRole(role, expected)
  }

  deleteRole(id: string): Promise<void> {
    return this.#writes.deleteRole(id)
  }

  async getSubjectRoles(subjectId: string): Promise<TRole[]> {
    return this.#client.send('GET', subjectPath(subjectId, 'roles'), { fits: isList })
  }

  async getSubjectScopedRoles(subjectId: string): Promise<ScopedRole<TRole, TScope>[]> {
    return this.#client.send('GET', subjectPath(subjectId, 'scoped-roles'), { fits: isList })
  }

  async assignRole(subjectId: string, roleId: TRole, ...scope: [scope?: TScope]): Promise<void> {
    expectAssignment(subjectId, roleId, ...scope)
    // What could not be revoked is not assigned.
    segment(roleId, 'roleId')
    await this.#client.send('POST', subjectPath(subjectId, 'roles'), { body: JSON.stringify({ roleId, scope: scope[0] }) })
  }

  async revokeRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void> {
    expectRevocation(subjectId, roleId, scope)
    const query = scope === undefined ? '' : `?scope=${encodeURIComponent(scope)}`
    await this.#client.send('DELETE', subjectPath(subjectId, `roles/${segment(roleId, 'roleId')}${query}`))
  }

  async getSubjectAttributes(subjectId: string): Promise<Attributes> {
    return this.#client.send('GET', subjectPath(subjectId, 'attributes'), { fits: isPlainObject })
  }

  async setSubjectAttributes(subjectId: string, attributes: Attributes): Promise<void> {
    const body = `{${attributeEntries(attributes).map(([name, json]) => `${JSON.stringify(name)}:${json}`)}}`
    await this.#client.send('PATCH', subjectPath(subjectId, 'attributes'), { body })
  }

  async assignRoleUntil(assignment: Assignment & { expiresAt: string }): Promise<void> {
    const { subjectId, roleId, scope, expiresAt } = assignment
    expectAssignment(subjectId, roleId, ...'scope' in assignment ? [scope] : [])
    segment(roleId, 'roleId')
    await this.#client.require('expiry')
    // An expiry that is undefined goes as null, which the server refuses.
    const body = JSON.stringify({ roleId, scope, expiresAt: expiresAt ?? null })
    await this.#client.send('POST', subjectPath(subjectId, 'roles'), { body })
  }

  async getSubjectExpiries(subjectId: string): Promise<Assignment[]> {
    const path = subjectPath(subjectId, 'expiries')
    return await this.#client.has('expiry') ? this.#client.send('GET', path, { fits: isList }) : []
  }

  async listHolders(roleId: string, query: HolderQuery): Promise<HolderPage> {
    const search = new URLSearchParams({ limit: String(query.limit) })
    if ('scope' in query) search.set('scope', expectId(query.scope, 'scope'))
    if (query.after !== undefined) search.set('after', query.after)
    await this.#client.require('holders')
    return this.#client.send('GET', `/roles/${segment(roleId, 'roleId')}/holders?${search}`, { fits: isPage })
  }

  async listAssignments(): Promise<Assignment[]> {
    await this.#client.require('export')
    return this.#client.send('GET', '/assignments', { fits: isList })
  }

  async listAttributes(): Promise<SubjectAttributes[]> {
    await this.#client.require('export')
    return this.#client.send('GET', '/attributes', { fits: isList })
  }

  /** A server without tenants has no rules of theirs, and refuses to store any. */
  forTenant(scope: string): TenantAdapter {
    const client = this.#client
    async function listRules(): Promise<StoredRules> {
      if (!await client.has('tenants')) return { roles: [], policies: [] }
      return client.send('GET', tenantPath(scope, '/own-rules'), { fits: areRules })
    }
    return {
      ...writesIn(client, expectId(scope, 'scope')),
      listRules,
      getRole: async id => (await listRules()).roles.find(role => role.id === id) ?? null,
      getPolicy: async id => (await listRules()).policies.find(policy => policy.id === id) ?? null,
    }
  }

  async listTenants(): Promise<string[]> {
    return await this.#client.has('tenants') ? this.#client.send('GET', '/tenants', { fits: isList }) : []
  }

  async findTenantUsing(roleId: string): Promise<string | null> {
    const path = `/roles/${segment(roleId, 'roleId')}/tenant`
    if (!await this.#client.has('tenants')) return null
    const [scope = null] = await this.#client.send<string[]>('GET', path, { fits: isList })
    return scope
  }
}
