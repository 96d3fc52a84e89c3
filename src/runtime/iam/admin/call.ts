import { AccessError } from '../../core'
import type { Reporter } from '../../core/internal'
import { isSameJson } from '../base/data'
import { messageOf } from '../base/errors'
import { withTimeout } from '../base/timeout'
import type { Options } from '../loading/options'
import type { Store } from '../loading/store'
import type { AccessChange, Adapter, Invalidation } from '../types'

export interface Tenant {
  readonly scope: string
  readonly actor?: string
}

/** What all admins of one engine share. */
export interface Surroundings {
  readonly store: Store
  readonly options: Options
  readonly onError: Reporter
  /** The end of the last change that is waiting, by tenant. */
  readonly turns: Map<string | undefined, Promise<unknown>>
}

export interface Write {
  readonly run: () => Promise<void>
  /** What it changes, for `onChange`. */
  readonly changes: readonly AccessChange[]
}

export const UNREADABLE = ['corrupt-store', 'unknown-format']

export const isUnreadable = (error: unknown): boolean => UNREADABLE.includes((error as AccessError | undefined)?.code as string)

/** One call of an admin: its reads and writes, each with a time limit, and whom it then has to tell. */
export class AdminCall {
  readonly store: Store
  readonly adapter: Adapter
  readonly tenant: Tenant | undefined
  readonly guestRoles: readonly string[]
  /** Whether `onChange` listens. Otherwise nothing has to be read before it is changed. */
  readonly isAudited: boolean
  readonly #surroundings: Surroundings
  readonly #stored: AccessChange[] = []

  constructor(surroundings: Surroundings, tenant: Tenant | undefined) {
    this.#surroundings = surroundings
    this.store = surroundings.store
    this.adapter = surroundings.options.adapter
    this.tenant = tenant
    this.guestRoles = surroundings.options.guestRoles
    this.isAudited = !!surroundings.options.hooks.onChange
  }

  /** Runs the call, and then tells `onChange`. That comes last, so that the hook may use an admin itself. */
  async run<T>(work: (call: AdminCall) => Promise<T>): Promise<T> {
    try {
      return await work(this)
    }
    finally {
      await this.#tell(this.#stored.splice(0))
    }
  }

  async read<T>(read: () => Promise<T>, timeout: number = this.#surroundings.options.loadTimeout): Promise<T> {
    return withTimeout(Promise.resolve(read()), timeout, () => this.#late(timeout, ''))
  }

  /** For what other tenants share, whose faults could name them. A tenant is told only that there is one. */
  async readShared<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await this.read(read)
    }
    catch (error) {
      if (!this.tenant || !isUnreadable(error)) throw error
      this.#surroundings.onError(error as AccessError)
      throw new AccessError((error as AccessError).code, 'A stored value that this needs cannot be read. It has been reported.')
    }
  }

  /** A write that failed may have reached the store all the same, so caches are dropped either way. */
  async write(stale: readonly Invalidation[], writes: (write: (one: Write) => Promise<void>) => Promise<void>): Promise<void> {
    try {
      await writes(one => this.#writeOne(one, stale))
    }
    finally {
      await this.#invalidate(stale)
    }
  }

  /** Changes to one tenant's rules take turns, or two that are each valid could close a cycle. */
  inTurn(work: () => Promise<void>): Promise<void> {
    const { turns } = this.#surroundings
    const scope = this.tenant?.scope
    const done = (turns.get(scope) ?? Promise.resolve()).then(work)
    const end = done.catch(() => {}).then(() => {
      if (turns.get(scope) === end) turns.delete(scope)
    })
    turns.set(scope, end)
    return done
  }

  async #writeOne({ run, changes }: Write, stale: readonly Invalidation[]): Promise<void> {
    const { loadTimeout } = this.#surroundings.options
    const writing = Promise.resolve(run())
    await withTimeout(writing, loadTimeout, () => {
      void writing.then(() => changes, () => []).then(async (stored) => {
        await this.#invalidate(stale)
        await this.#tell(stored)
      })
      return this.#late(loadTimeout, ' The change may still be stored.')
    })
    for (const change of changes) this.#stored.push(change)
  }

  async #invalidate(stale: readonly Invalidation[]): Promise<void> {
    await Promise.all(stale.map(change => this.store.invalidate(change)))
  }

  async #tell(changes: readonly AccessChange[]): Promise<void> {
    const { options: { hooks, loadTimeout }, onError } = this.#surroundings
    if (!hooks.onChange) return
    const actor = this.tenant?.actor
    for (const change of changes.filter(({ before, after }) => !isSameJson(before, after))) {
      try {
        const told = hooks.onChange({ ...change, ...actor !== undefined && { actor } })
        await withTimeout(Promise.resolve(told), loadTimeout, () => new Error(`no answer in ${loadTimeout} ms`))
      }
      catch (cause) {
        const what = `${change.type} ${JSON.stringify(change.id)}`
        onError(new AccessError('hook-failed', `A change to ${what} was stored, but onChange failed: ${messageOf(cause)}`, { cause }))
      }
    }
  }

  #late(timeout: number, outlook: string): AccessError {
    return new AccessError('store-failed', `The store gave no answer in ${timeout} ms (the loadTimeout option).${outlook}`)
  }
}
