import { AccessError } from '../core'
import { checkKeys, isList, isPlainObject, kindName, refuse } from '../core/internal'
import type { Adapter, Attributes, Policy, Role, ScopedRole } from '../iam'
import {
  MAX_TIMEOUT, attributeEntries, expectAssignment, expectFormat, expectId, expectLimits, expectRevocation, messageOf,
  rejectInput, toJson, withTimeout,
} from '../iam/internal'

type HeaderValues = Record<string, string>

export interface HttpAdapterConfig {
  /** Where the admin API is mounted, such as `https://api.example.com/access`. */
  baseUrl: string
  /** The default is the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>
  /** Sent with every request. A function is called each time, so a token can be renewed. */
  headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>)
  /** Milliseconds that a request may take, body included. Default: 4,000. */
  timeout?: number
}

/** A server may state the format version of its answers in this header. */
const FORMAT_HEADER = 'nuxt-can-format'

function segment(id: string, name: string): string {
  // URL parsers resolve these two even when they are percent-encoded.
  if (expectId(id, name) === '.' || id === '..') {
    rejectInput(name, `"${id}" cannot be an id over HTTP, since it would leave its URL segment.`)
  }
  return encodeURIComponent(id)
}

const subjectPath = (subjectId: string, rest: string): string => `/subjects/${segment(subjectId, 'subjectId')}/${rest}`

/** Uses another server's admin API as the store. */
export class HttpAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
implements Adapter<TAction, TResource, TRole, TScope> {
  readonly #config: HttpAdapterConfig
  readonly #timeout: number

  constructor(config: HttpAdapterConfig) {
    checkKeys(config, ['baseUrl', 'fetch', 'headers', 'timeout'], 'invalid-input', 'HttpAdapter')
    const { baseUrl, timeout = 4000 } = config
    if (typeof baseUrl !== 'string' || !baseUrl || /[?#]/.test(baseUrl)) {
      refuse('invalid-input', 'HttpAdapter baseUrl', 'expected a URL with no query or fragment.')
    }
    if (typeof timeout !== 'number' || !(timeout > 0)) {
      refuse('invalid-input', 'HttpAdapter timeout', `expected milliseconds above 0, but got ${kindName(timeout)}.`)
    }
    this.#config = { ...config, baseUrl: baseUrl.replace(/\/$/, '') }
    this.#timeout = Math.min(timeout, MAX_TIMEOUT)
  }

  async #exchange(
    method: string,
    path: string,
    body: string | undefined,
    signal: AbortSignal,
  ): Promise<[Response, string]> {
    const { baseUrl, fetch = globalThis.fetch, headers: given } = this.#config
    const headers = new Headers(typeof given === 'function' ? await given() : given)
    headers.set('accept', 'application/json')
    if (body !== undefined) headers.set('content-type', 'application/json')
    // A redirect would carry the headers elsewhere, and a login page's 200 would pass for a stored write.
    const response = await fetch(baseUrl + path, {
      method,
      headers: Object.fromEntries(headers),
      body,
      signal,
      redirect: 'manual',
      cache: 'no-store',
    })
    return [response, await response.text()]
  }

  async #send<T>(
    method: string,
    path: string,
    { body, fits, optional }: { body?: string, fits?: (answer: unknown) => boolean, optional?: boolean },
  ): Promise<T> {
    const abort = new AbortController()
    try {
      const exchange = this.#exchange(method, path, body, abort.signal)
      const late = (): Error => new Error(`no answer in ${this.#timeout} ms`)
      const [response, text] = await withTimeout(exchange, this.#timeout, late)
      const format = response.headers.get(FORMAT_HEADER)
      if (format !== null) expectFormat(Number(format) || format, `The answer to ${method} ${path}`)
      if (optional && response.status === 404) return null as T
      if (!response.ok) throw new Error(`status ${response.status} ${text.slice(0, 500)}`.trim())
      const answer: unknown = fits || text ? JSON.parse(text) : undefined
      if (fits && !fits(answer) && !(optional && answer === null)) {
        throw new Error(`the answer is ${kindName(answer)}, which is not what this route gives`)
      }
      return (fits && answer) as T
    }
    catch (cause) {
      abort.abort()
      if (cause instanceof AccessError) throw cause
      throw new AccessError('store-failed', `${method} ${path} failed: ${messageOf(cause)}`, { cause })
    }
  }

  async #save(path: string, document: { id: string }, name: string): Promise<void> {
    segment(document?.id, 'id')
    await this.#send('PUT', path, { body: toJson(document, name) })
  }

  listPolicies(): Promise<Policy<TAction, TResource, TRole>[]> {
    return this.#send('GET', '/policies', { fits: isList })
  }

  async getPolicy(id: string): Promise<Policy<TAction, TResource, TRole> | null> {
    return this.#send('GET', `/policies/${segment(id, 'id')}`, { fits: isPlainObject, optional: true })
  }

  savePolicy(policy: Policy<TAction, TResource, TRole>): Promise<void> {
    return this.#save('/policies', policy, 'policy')
  }

  async deletePolicy(id: string): Promise<void> {
    await this.#send('DELETE', `/policies/${segment(id, 'id')}`, {})
  }

  listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]> {
    return this.#send('GET', '/roles', { fits: isList })
  }

  async getRole(id: string): Promise<Role<TAction, TResource, TRole, TScope> | null> {
    return this.#send('GET', `/roles/${segment(id, 'id')}`, { fits: isPlainObject, optional: true })
  }

  async saveRole(role: Role<TAction, TResource, TRole, TScope>): Promise<void> {
    expectLimits(role)
    return this.#save('/roles', role, 'role')
  }

  async deleteRole(id: string): Promise<void> {
    await this.#send('DELETE', `/roles/${segment(id, 'id')}`, {})
  }

  async getSubjectRoles(subjectId: string): Promise<TRole[]> {
    return this.#send('GET', subjectPath(subjectId, 'roles'), { fits: isList })
  }

  async getSubjectScopedRoles(subjectId: string): Promise<ScopedRole<TRole, TScope>[]> {
    return this.#send('GET', subjectPath(subjectId, 'scoped-roles'), { fits: isList })
  }

  async assignRole(subjectId: string, roleId: TRole, ...scope: [scope?: TScope]): Promise<void> {
    expectAssignment(subjectId, roleId, ...scope)
    // What could not be revoked is not assigned.
    segment(roleId, 'roleId')
    await this.#send('POST', subjectPath(subjectId, 'roles'), { body: JSON.stringify({ roleId, scope: scope[0] }) })
  }

  async revokeRole(subjectId: string, roleId: TRole, scope?: TScope): Promise<void> {
    expectRevocation(subjectId, roleId, scope)
    const query = scope === undefined ? '' : `?scope=${encodeURIComponent(scope)}`
    await this.#send('DELETE', subjectPath(subjectId, `roles/${segment(roleId, 'roleId')}${query}`), {})
  }

  async getSubjectAttributes(subjectId: string): Promise<Attributes> {
    return this.#send('GET', subjectPath(subjectId, 'attributes'), { fits: isPlainObject })
  }

  async setSubjectAttributes(subjectId: string, attributes: Attributes): Promise<void> {
    const body = `{${attributeEntries(attributes).map(([name, json]) => `${JSON.stringify(name)}:${json}`)}}`
    await this.#send('PATCH', subjectPath(subjectId, 'attributes'), { body })
  }
}
