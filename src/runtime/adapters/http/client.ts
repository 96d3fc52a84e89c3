import { AccessError } from '../../core'
import { checkKeys, isList, kindName, refuse } from '../../core/internal'
import {
  EXPIRING_FORMAT, FEATURES_HEADER, FORMAT_HEADER, MAX_TIMEOUT, expectFormat, messageOf, withTimeout,
} from '../../iam/internal'
import type { Feature } from '../../iam/internal'
import { headersOf, splitCredentials } from './secrets'

type HeaderValues = Record<string, string>

export interface HttpAdapterConfig {
  /** Where the admin API is mounted, such as `https://api.example.com/access`. It may have a user and a password. */
  baseUrl: string
  /** The default is the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>
  /** Sent with every request. A function is called each time, so a token can be renewed. */
  headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>)
  /** Milliseconds that a request may take, body included. Default: 4,000. */
  timeout?: number
}

/** Milliseconds for which an answer that lacked a feature is believed. The server may be upgraded at any time. */
const ABSENCE_LASTS = 1000

interface Expectation {
  body?: string
  fits?: (answer: unknown) => boolean
  /** The status that gives null, and is no failure. */
  nullOn?: number
}

/** Before the compatibility date 2024-11-11, workerd throws on the `cache` option. */
function takesCacheOption(): boolean {
  try {
    return !!new Request('http://localhost', { cache: 'no-store' })
  }
  catch {
    return false
  }
}

/** The requests of an `HttpAdapter`. */
export class HttpClient {
  readonly #config: HttpAdapterConfig
  readonly #timeout: number
  /** For the user and the password that `baseUrl` had. */
  readonly #authorization: string | undefined
  readonly #takesCacheOption = takesCacheOption()
  /** It never shrinks: if a route is gone again, that is a failure and not an empty list. */
  readonly #features = new Set<string>()
  #lastAnswer = -Infinity
  readonly #underWay = new Set<Promise<unknown>>()

  constructor(config: HttpAdapterConfig) {
    checkKeys(config, ['baseUrl', 'fetch', 'headers', 'timeout'], 'invalid-input', 'HttpAdapter')
    const { baseUrl, timeout = 4000 } = config
    if (typeof baseUrl !== 'string' || !baseUrl || /[?#]/.test(baseUrl)) {
      refuse('invalid-input', 'HttpAdapter baseUrl', 'expected a URL with no query or fragment.')
    }
    if (typeof timeout !== 'number' || !(timeout > 0)) {
      refuse('invalid-input', 'HttpAdapter timeout', `expected milliseconds above 0, but got ${kindName(timeout)}.`)
    }
    const { url, authorization } = splitCredentials(baseUrl)
    this.#config = { ...config, baseUrl: url.replace(/\/$/, '') }
    this.#authorization = authorization
    this.#timeout = Math.min(timeout, MAX_TIMEOUT)
  }

  send<T>(method: string, path: string, expectation: Expectation = {}): Promise<T> {
    const request = this.#request<T>(method, path, expectation)
    const forget = (): boolean => this.#underWay.delete(request)
    this.#underWay.add(request)
    request.then(forget, forget)
    return request
  }

  /** Whether the server has a feature. Any answer tells, so it sends a request only if none is under way. */
  async has(feature: Feature): Promise<boolean> {
    const isKnown = (): boolean => this.#features.has(feature) || Math.abs(Date.now() - this.#lastAnswer) < ABSENCE_LASTS
    if (!isKnown()) await Promise.any(this.#underWay).catch(() => {})
    if (!isKnown()) await this.send('GET', '/policies', { fits: isList })
    return this.#features.has(feature)
  }

  async require(feature: Feature): Promise<void> {
    if (await this.has(feature)) return
    throw new AccessError('missing-setup', `The server does not list "${feature}" in its ${FEATURES_HEADER} header. `
      + 'Upgrade nuxt-can there, and give its adapter the tables for tenants.')
  }

  #learnFrom({ headers }: Response): void {
    this.#lastAnswer = Date.now()
    for (const feature of headers.get(FEATURES_HEADER)?.split(',') ?? []) this.#features.add(feature.trim())
  }

  async #exchange(
    method: string,
    path: string,
    body: string | undefined,
    signal: AbortSignal,
  ): Promise<[Response, string]> {
    const { baseUrl, fetch = globalThis.fetch, headers: given } = this.#config
    const headers = headersOf(typeof given === 'function' ? await given() : given)
    if (this.#authorization && !headers.has('authorization')) headers.set('authorization', this.#authorization)
    if (!this.#takesCacheOption) headers.set('cache-control', 'no-cache')
    headers.set('accept', 'application/json')
    if (body !== undefined) headers.set('content-type', 'application/json')
    // A redirect would carry the headers elsewhere, and a login page's 200 would pass for a stored write.
    const response = await fetch(baseUrl + path, {
      method,
      headers: Object.fromEntries(headers),
      body,
      signal,
      redirect: 'manual',
      ...this.#takesCacheOption && { cache: 'no-store' },
    })
    return [response, await response.text()]
  }

  async #request<T>(method: string, path: string, { body, fits, nullOn }: Expectation): Promise<T> {
    const abort = new AbortController()
    try {
      const exchange = this.#exchange(method, path, body, abort.signal)
      const late = (): Error => new Error(`no answer in ${this.#timeout} ms`)
      const [response, text] = await withTimeout(exchange, this.#timeout, late)
      const format = response.headers.get(FORMAT_HEADER)
      if (format !== null) expectFormat(Number(format) || format, `The answer to ${method} ${path}`, EXPIRING_FORMAT)
      if (response.status === nullOn) return null as T
      if (!response.ok) throw new Error(`status ${response.status} ${text.slice(0, 500)}`.trim())
      const answer: unknown = fits || text ? JSON.parse(text) : undefined
      if (fits && !fits(answer) && !(nullOn && answer === null)) {
        throw new Error(`the answer is ${kindName(answer)}, which is not what this route gives`)
      }
      this.#learnFrom(response)
      return (fits && answer) as T
    }
    catch (cause) {
      abort.abort()
      if (cause instanceof AccessError) throw cause
      throw new AccessError('store-failed', `${method} ${path} failed: ${messageOf(cause)}`, { cause })
    }
  }
}
