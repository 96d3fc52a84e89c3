import { AccessError } from '../../core'
import { isList } from '../../core/internal'
import type { Reporter } from '../../core/internal'
import { LoadCache } from './cache'
import { createCatalog } from '../catalog/catalog'
import type { Catalog } from '../catalog/catalog'
import { copyData, toJson } from '../base/data'
import { messageOf } from '../base/errors'
import type { Options } from './options'
import { expectSubject } from '../catalog/subjects'
import { withTimeout } from '../base/timeout'
import type { Adapter, Invalidation, Subject } from '../types'

/** There is one catalog, so its cache has one key. */
export const CATALOG_KEY = ''

/** Each read is wrapped, or one that throws at once would leave the rejection of another unhandled. */
function readAll(reads: (() => Promise<unknown>)[]): Promise<unknown[]> {
  return Promise.all(reads.map(async read => read()))
}

/** An adapter that has the method and gives nothing has failed, so that becomes null, which is refused. */
async function readScopedRoles(adapter: Adapter, id: string): Promise<unknown> {
  if (!adapter.getSubjectScopedRoles) return []
  return await adapter.getSubjectScopedRoles(id) ?? null
}

function textOf(data: unknown): string | undefined {
  try {
    return toJson(data, '')
  }
  catch {
    return undefined
  }
}

/** An engine's view of its adapter: loads, caches and their invalidation. */
export class Store {
  readonly catalogs: LoadCache<Catalog>
  readonly subjects: LoadCache<Subject>
  /** Undefined if the engine's options do not say. */
  readonly strict: boolean | undefined
  readonly #reported = new Set<string>()
  readonly #options: Options
  readonly #onError: Reporter
  readonly #unsubscribe?: () => void
  /** While changes cannot arrive, the caches stay empty and every check reads the store. */
  #caching: boolean
  /** Most reloads find the same rules, which then need not be lowered and compiled again. */
  #last?: { text: string | undefined, catalog: Catalog }

  constructor(options: Options, onError: Reporter) {
    const { ttl, maxCacheSize, invalidator } = options
    this.strict = options.strict
    this.#options = options
    this.#onError = onError
    this.catalogs = new LoadCache(() => this.#loadCatalog(), ttl, 1)
    this.subjects = new LoadCache(id => this.#loadSubject(id), ttl, maxCacheSize)
    this.#caching = !invalidator
    this.#unsubscribe = invalidator?.subscribe({
      invalidate: change => this.#drop(change),
      setConnected: connected => this.#setCaching(connected),
      error: (cause) => {
        const message = 'Changes on other servers cannot be heard, so caching is off until they can: '
          + messageOf(cause)
        onError(new AccessError('invalidation-failed', message, { cause }))
      },
    })
  }

  catalog(): Promise<Catalog> {
    return this.#caching ? this.catalogs.get(CATALOG_KEY) : this.#loadCatalog()
  }

  subject(id: string): Promise<Subject> {
    return this.#caching ? this.subjects.get(id) : this.#loadSubject(id)
  }

  /** Drops what changed at once, then tells the other servers. It never rejects. */
  async invalidate(change: Invalidation): Promise<void> {
    this.#drop(change)
    try {
      await this.#options.invalidator?.publish(change)
    }
    catch (cause) {
      const message = `Other servers have not been told of a change yet: ${messageOf(cause)}`
      this.#onError(new AccessError('invalidation-failed', message, { cause }))
    }
  }

  close(): void {
    if (!this.#unsubscribe) return
    this.#unsubscribe()
    this.#setCaching(false)
  }

  #setCaching(caching: boolean): void {
    this.#caching = caching
    this.#drop({ kind: 'all' })
  }

  #drop(change: Invalidation): void {
    if (change.kind === 'subject') return this.subjects.delete(change.id)
    this.catalogs.clear()
    if (change.kind !== 'policies') this.subjects.clear()
  }

  async #read<T>(what: string, read: () => Promise<T>): Promise<T> {
    const { loadTimeout } = this.#options
    const late = (): Error => new Error(`no answer in ${loadTimeout} ms (the loadTimeout option)`)
    try {
      return await withTimeout(read(), loadTimeout, late)
    }
    catch (cause) {
      if (cause instanceof AccessError) throw cause
      throw new AccessError('store-failed', `Cannot load ${what}: ${messageOf(cause)}`, { cause })
    }
  }

  async #loadCatalog(): Promise<Catalog> {
    const { adapter } = this.#options
    const [roles, policies] = await this.#read('roles and policies', () => readAll([
      () => adapter.listRoles(),
      () => adapter.listPolicies(),
    ]))
    if (!isList(roles) || !isList(policies)) {
      throw new AccessError('store-failed', 'The adapter\'s listRoles() and listPolicies() must give lists.')
    }
    const text = textOf([roles, policies])
    if (text !== undefined && text === this.#last?.text) return this.#last.catalog
    const catalog = createCatalog(roles, policies, { ...this.#options, onError: this.#onError, reported: this.#reported })
    this.#last = { text, catalog }
    return catalog
  }

  async #loadSubject(id: string): Promise<Subject> {
    const { adapter } = this.#options
    const [roles, scopedRoles, attributes] = await this.#read(`subject ${JSON.stringify(id)}`, () => readAll([
      () => adapter.getSubjectRoles(id),
      () => readScopedRoles(adapter, id),
      () => adapter.getSubjectAttributes(id),
    ]))
    return expectSubject(copyData({ id, roles, scopedRoles, attributes }) as Subject)
  }
}
