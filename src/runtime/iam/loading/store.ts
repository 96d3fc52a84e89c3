import { AccessError } from '../../core'
import type { PolicyParts, Reporter, Rule } from '../../core/internal'
import { messageOf } from '../base/errors'
import { supports } from '../base/features'
import { idAsText, idProblem } from '../base/ids'
import type { Catalog } from '../catalog/catalog'
import type { Adapter, Invalidation, Subject } from '../types'
import { LoadCache } from './cache'
import type { CacheOptions } from './cache'
import { Loader } from './loader'
import type { TenantRules } from './loader'
import type { Options } from './options'
import { LoadQueue } from './queue'

/** There is one shared catalog, so its cache has one key. */
const SHARED = ''

/** How often a check reads again when what it has read changes meanwhile. */
const MAX_REREADS = 2
const REMEMBERED_CHANGES = 64

/** One kind of stored data, from the cache or afresh. */
interface Source<T extends object> {
  readonly cache: LoadCache<T>
  readonly queue: LoadQueue<T>
}

function sourceOf<T extends object>(load: (key: string) => Promise<T>, options: CacheOptions<T>): Source<T> {
  return { cache: new LoadCache(load, options), queue: new LoadQueue(load) }
}

/** What a check reads from the store. */
export interface Loaded<S extends Subject | null = Subject> {
  readonly catalog: Catalog
  /** The scope that the catalog is for, as it was given. */
  readonly scope: unknown
  readonly subject: S
}

/** An engine's view of its adapter: loads, caches and their invalidation. */
export class Store {
  readonly adapter: Adapter
  readonly subjects: LoadCache<Subject>
  /** Undefined if the engine's options do not say. */
  readonly strict: boolean | undefined
  readonly tenantRules: readonly Rule[]
  /** The only names that an engine has in code, for the server to hold against the declared ones. */
  readonly names: PolicyParts['names']
  readonly #options: Options
  readonly #onError: Reporter
  readonly #loader: Loader
  readonly #shared: Source<Catalog>
  readonly #tenants: Source<TenantRules>
  readonly #subjects: Source<Subject>
  readonly #hasTenants: boolean
  readonly #unsubscribe?: () => void
  /** While changes cannot arrive, the caches stay empty and every check reads the store. */
  #hearsChanges: boolean
  /** The latest changes, and how many there have been. */
  readonly #changes: Invalidation[] = []
  #changeCount = 0
  readonly #watchers = new Set<(change: Invalidation) => void>()

  constructor(options: Options, onError: Reporter) {
    const { adapter, ttl, invalidator } = options
    const loader = new Loader(adapter, options.loadTimeout, { ...options, onError, reported: new Set() })
    this.adapter = adapter
    this.strict = options.strict
    this.tenantRules = options.tenantRules
    this.names = { rules: options.tenantRules, implies: new Map(), schemas: [] }
    this.#options = options
    this.#onError = onError
    this.#loader = loader
    this.#hasTenants = supports(adapter, 'tenants')
    this.#shared = sourceOf(() => loader.shared(), { ttl, size: 1 })
    this.#tenants = sourceOf(scope => loader.tenant(scope, this.#tenants.cache.latest(scope)), { ttl, size: options.maxCachedTenants })
    this.#subjects = sourceOf(id => loader.subject(id), { ttl, size: options.maxCacheSize, endOf: subject => loader.endOf(subject) })
    this.subjects = this.#subjects.cache
    this.#hearsChanges = !invalidator
    this.#unsubscribe = invalidator?.subscribe({
      invalidate: (change) => {
        this.#drop(change)
        this.#announce(change)
      },
      setConnected: connected => this.#setConnected(connected),
      error: (cause) => {
        const message = 'Changes on other servers cannot be heard, so caching is off until they can: '
          + messageOf(cause)
        onError(new AccessError('invalidation-failed', message, { cause }))
      },
    })
  }

  /** The rules that decide in a scope, if the caches hold them. Throws if they are corrupt. */
  peekCatalog(scope: unknown, now: number): Catalog | undefined {
    const shared = this.#shared.cache.peek(SHARED, now)
    if (!shared || scope == null || !this.#hasTenants) return shared
    const tenant = idAsText(scope) as string
    const own = this.#tenants.cache.peek(tenant, now)
    return own && this.#loader.combine(shared, tenant, own)
  }

  /** The rules that decide in a scope: the shared ones, and that tenant's own. */
  async catalog(scope?: unknown): Promise<Catalog> {
    const tenant = this.#tenantOf(scope)
    const loadingShared = this.#get(this.#shared, SHARED, 'roles and policies')
    if (tenant === undefined) return loadingShared
    const [shared, own] = await Promise.all([loadingShared, this.#get(this.#tenants, tenant, 'a tenant\'s rules')])
    return this.#loader.combine(shared, tenant, own)
  }

  /** The shared rules as they are now, whatever the cache holds. */
  freshCatalog(): Promise<Catalog> {
    return this.#loader.limited('roles and policies', () => this.#shared.queue.get(SHARED))
  }

  subject(id: string): Promise<Subject> {
    return this.#get(this.#subjects, id, 'a subject')
  }

  /**
   * A subject, or null for a guest, with the rules of a scope. They are read apart, so a change in between
   * could pair a new grant with old denies. They are then read again.
   */
  async load<Id extends string | null>(id: Id, scope: unknown): Promise<Loaded<Id extends string ? Subject : null>> {
    for (let rereads = 0; ; rereads++) {
      const seen = this.#changeCount
      const [catalog, subject] = await Promise.all([this.catalog(scope), id === null ? null : this.subject(id)])
      const hasExpired = subject !== null && this.#loader.endOf(subject) <= Date.now()
      const isCurrent = !hasExpired && !this.#hasChangedSince(seen, [id, idAsText(scope)])
      if (isCurrent || rereads === MAX_REREADS) return { catalog, scope, subject: subject as never }
    }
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
    // Last, since a watcher may have a page ask another server.
    this.#announce(change)
  }

  /** Tells of each change, here or on another server, once the caches have dropped it. */
  watch(watcher: (change: Invalidation) => void): void {
    this.#watchers.add(watcher)
  }

  /** When the first of a loaded subject's assignments ends, in milliseconds. */
  endOf(subject: Subject): number {
    return this.#loader.endOf(subject)
  }

  close(): void {
    if (!this.#unsubscribe) return
    this.#unsubscribe()
    this.#setConnected(false)
  }

  /** Undefined for a scope that can own nothing, since no store would take it. */
  #tenantOf(scope: unknown): string | undefined {
    const text = idAsText(scope)
    return this.#hasTenants && scope != null && !idProblem(text) ? text as string : undefined
  }

  #get<T extends object>({ cache, queue }: Source<T>, key: string, what: string): Promise<T> {
    if (this.#hearsChanges && this.#options.ttl > 0) return cache.get(key)
    // The time in the queue counts too.
    return this.#loader.limited(what, () => queue.get(key))
  }

  #hasChangedSince(seen: number, ids: readonly unknown[]): boolean {
    const count = this.#changeCount - seen
    if (!count) return false
    return count > REMEMBERED_CHANGES || this.#changes.slice(-count).some(change => !('id' in change) || ids.includes(change.id))
  }

  #setConnected(connected: boolean): void {
    this.#hearsChanges = connected
    this.#drop({ kind: 'all' })
    // Any change may have been missed meanwhile.
    if (connected) this.#announce({ kind: 'all' })
  }

  #announce(change: Invalidation): void {
    for (const watcher of this.#watchers) watcher(change)
  }

  #drop(change: Invalidation): void {
    this.#changeCount++
    this.#changes.push(change.kind === 'subject' || change.kind === 'tenant' ? change : { kind: 'all' })
    if (this.#changes.length > REMEMBERED_CHANGES) this.#changes.shift()

    if (change.kind === 'subject') return this.subjects.delete(change.id)
    if (change.kind === 'tenant') {
      this.#tenants.cache.delete(change.id)
      // A role that is deleted takes its assignments along.
      return this.subjects.deleteWhere(subject => subject.scopedRoles!.some(({ scope }) => scope === change.id))
    }
    this.#shared.cache.clear()
    if (change.kind === 'policies') return
    this.#tenants.cache.clear()
    this.subjects.clear()
  }
}
