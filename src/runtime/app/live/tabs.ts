// The tabs of one browser. For each user, the tab that holds a lock has the stream, and passes on what it says.
import { pollSeconds } from '#build/nuxt-can/live.mjs'
import type { TabScope } from '../../shared/live'
import { stayConnected } from './connection'

/** The tag of a user's snapshots, or null for a guest. */
export type User = string | null

interface Message {
  type: 'changed' | 'poll' | 'arrived' | 'left'
  user: User
}

export const isVisible = (): boolean => document.visibilityState === 'visible'

/** Holds a lock, once it is free, until the signal aborts. Rejects if the browser gives no locks. */
async function hold(name: string, mode: LockMode, signal: AbortSignal, onHeld: () => void): Promise<void> {
  try {
    await navigator.locks.request(name, { mode, signal }, async () => {
      if (signal.aborted) return
      onHeld()
      await new Promise(resolve => signal.addEventListener('abort', resolve))
    })
  }
  catch (error) {
    if (!signal.aborted) throw error
  }
}

/** This tab among the others, for as long as it has one user. */
export class Tab {
  readonly user: User
  readonly #baseURL: string
  readonly #refresh: () => void
  readonly #channel: BroadcastChannel
  /** The name of the stream's lock. Each tab also shares a lock that is this name followed by its scope. */
  readonly #lock: string
  readonly #presence = new AbortController()
  #scope?: { value: TabScope, lock: AbortController }
  #isLeader = false
  #stream?: { scopes: string, connection: AbortController }
  #poll?: ReturnType<typeof setInterval>

  constructor(user: User, baseURL: string, refresh: () => void) {
    this.user = user
    this.#baseURL = baseURL
    this.#refresh = refresh
    this.#lock = `nuxt-can ${baseURL} ${user} `
    this.#channel = new BroadcastChannel(`nuxt-can ${baseURL}`)
    this.#channel.onmessage = ({ data }) => this.#hear(data)
    if (user === null) this.#post('arrived')
    else this.#waitForLead().catch(() => this.#pollAlone())
  }

  setScope(value: TabScope): void {
    if (this.user === null || this.#scope?.value === value) return
    this.#scope?.lock.abort()
    this.#scope = { value, lock: new AbortController() }
    const arrive = (): void => {
      this.#post('arrived')
      void this.#followScopes()
    }
    hold(this.#lock + JSON.stringify(value), 'shared', this.#scope.lock.signal, arrive).catch(arrive)
  }

  leave(): void {
    this.#isLeader = false
    for (const held of [this.#stream?.connection, this.#scope?.lock, this.#presence]) held?.abort()
    clearInterval(this.#poll)
    this.#post('left')
    this.#channel.close()
  }

  async #waitForLead(): Promise<void> {
    const { held = [] } = await navigator.locks.query()
    // That stream may have spoken since this page was rendered.
    if (held.some(({ name }) => name === this.#lock)) this.#refresh()
    await hold(this.#lock, 'exclusive', this.#presence.signal, () => {
      this.#isLeader = true
      void this.#followScopes()
    })
  }

  /** Locks need HTTPS or localhost. A stream for each tab would use up the browser's six connections. */
  #pollAlone(): void {
    if (this.#presence.signal.aborted) return
    this.#poll = setInterval(() => this.#hear({ type: 'poll', user: this.user }), pollSeconds * 1000)
  }

  /** Opens the stream, or another if the tabs' scopes have changed. */
  async #followScopes(): Promise<void> {
    if (!this.#isLeader) return
    const { held = [] } = await navigator.locks.query()
    const ofTabs = held.flatMap(({ name }) => name?.startsWith(this.#lock) ? name.slice(this.#lock.length) || [] : [])
    const scopes = `[${[...new Set(ofTabs)].sort()}]`
    if (!this.#isLeader || !ofTabs.length || scopes === this.#stream?.scopes) return

    this.#stream?.connection.abort()
    this.#stream = { scopes, connection: new AbortController() }
    await stayConnected({
      baseURL: this.#baseURL,
      scopes: JSON.parse(scopes),
      signal: this.#stream.connection.signal,
      onChange: () => this.#tellAll('changed'),
      onPoll: () => this.#tellAll('poll'),
    })
  }

  #post(type: Message['type']): void {
    this.#channel.postMessage({ type, user: this.user } satisfies Message)
  }

  #tellAll(type: Message['type']): void {
    this.#post(type)
    this.#hear({ type, user: this.user })
  }

  #hear({ type, user }: Message): void {
    if (user !== this.user) {
      // Somebody has signed in or out there. If each tab has a token of its own, this finds the same user, and ends.
      if (type === 'arrived') this.#refresh()
    }
    else if (type === 'arrived' || type === 'left') void this.#followScopes()
    else if (type === 'changed' || isVisible()) this.#refresh()
  }
}
