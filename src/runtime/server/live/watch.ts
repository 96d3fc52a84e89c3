import { MAX_TIMEOUT } from '../../iam/internal'
import type { CommonEvent } from '../nitro'
import { concernOf, isOutdated } from './audience'
import type { Change, View } from './audience'
import { inTurn, sleep } from './pace'

/** Milliseconds in which a run of changes becomes one, and in which the other servers drop their caches too. */
const SETTLING = 50

const FIRST_RETRY = 500
const LONGEST_RETRY = 30_000

/** Waits for a change that affects one user, in any of the scopes of their tabs. */
export class Watch {
  readonly #event: CommonEvent
  readonly #views: readonly View[]
  /** Those that have to be compared. */
  readonly #doubted = new Set<View>()
  #isAffected = false
  #isStopped = false
  #retryDelay = FIRST_RETRY
  /** When a comparison that failed is tried again. */
  #retryAt = Infinity
  #wake?: () => void

  constructor(event: CommonEvent, views: readonly View[]) {
    this.#event = event
    this.#views = views
  }

  hear(change: Change): void {
    for (const view of this.#views) {
      const concern = concernOf(view, change)
      if (concern === 'no') continue
      if (concern === 'yes') this.#isAffected = true
      else this.#doubted.add(view)
      this.#wake?.()
    }
  }

  doubtAll(): void {
    for (const view of this.#views) this.#doubted.add(view)
  }

  stop(): void {
    this.#isStopped = true
    this.#wake?.()
  }

  /** Resolves to true once the user is affected, or to false after `stop`. */
  async untilAffected(): Promise<boolean> {
    const endsAt = Math.min(...this.#views.map(view => view.stored?.endsAt ?? Infinity))
    while (!this.#isStopped) {
      const hasWork = this.#isAffected || (this.#doubted.size > 0 && this.#retryAt === Infinity)
      if (!hasWork) await this.#idleUntil(Math.min(endsAt, this.#retryAt))
      if (this.#isStopped) break
      await sleep(SETTLING)
      if (this.#isAffected || Date.now() >= endsAt) return true
      if (this.#doubted.size && await inTurn(() => this.#compare())) return true
    }
    return false
  }

  async #idleUntil(time: number): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined
    await new Promise<void>((resolve) => {
      this.#wake = resolve
      if (time < Infinity) timer = setTimeout(resolve, Math.min(time - Date.now(), MAX_TIMEOUT))
    })
    clearTimeout(timer)
  }

  /** A failure tells the browser nothing, since the change may have been another user's. */
  async #compare(): Promise<boolean> {
    this.#retryAt = Infinity
    for (const view of [...this.#doubted]) {
      if (this.#isStopped) return false
      this.#doubted.delete(view)
      try {
        if (await isOutdated(this.#event, view)) return true
      }
      catch {
        // `askPolicy` has logged the cause.
        this.#doubted.add(view)
        this.#retryAt = Date.now() + this.#retryDelay
      }
    }
    const hasFailed = this.#retryAt < Infinity
    this.#retryDelay = hasFailed ? Math.min(this.#retryDelay * 2, LONGEST_RETRY) : FIRST_RETRY
    return false
  }
}
