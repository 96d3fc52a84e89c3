interface Entry<T> {
  /** When the load began: the store may have changed at any moment after that. */
  readonly since: number
  /** When the value stops being fresh. */
  until: number
  readonly loading: Promise<T>
  value?: T
  used?: boolean
}

export interface CacheOptions<T> {
  /** In milliseconds. */
  ttl: number
  size: number
  /** When a value ends by itself, if that may be before its time to live is up. */
  endOf?: (value: T) => number
}

/**
 * A bounded cache of loads. Dropping an entry also disowns its load, so what was read before a change is never kept.
 */
export class LoadCache<T extends object> {
  readonly #entries = new Map<string, Entry<T>>()
  readonly #load: (key: string) => Promise<T>
  readonly #ttl: number
  readonly #size: number
  readonly #endOf: (value: T) => number

  constructor(load: (key: string) => Promise<T>, { ttl, size, endOf = () => Infinity }: CacheOptions<T>) {
    this.#load = load
    this.#ttl = ttl
    this.#size = size
    this.#endOf = endOf
  }

  /** The value, if it is loaded and fresh. A clock that was set back expires it. */
  peek(key: string, now: number): T | undefined {
    const entry = this.#entries.get(key)
    if (!entry || now < entry.since || now >= entry.until) return undefined
    entry.used = true
    return entry.value
  }

  /** The value, fresh or not. */
  latest(key: string): T | undefined {
    return this.#entries.get(key)?.value
  }

  /** The fresh value, or a load that concurrent callers share. */
  get(key: string): Promise<T> {
    const now = Date.now()
    const known = this.#entries.get(key)
    if (known && this.#canShare(known, key, now)) return known.loading

    // Every field is set at once, so that all entries have one shape and `peek` stays fast.
    const entry: Entry<T> = { since: now, until: now + this.#ttl, loading: this.#load(key), value: undefined, used: false }
    const keepValue = (value: T): void => {
      entry.value = value
      entry.until = Math.min(entry.until, this.#endOf(value))
    }
    const forgetFailure = (): void => {
      if (this.#entries.get(key) === entry) this.delete(key)
    }
    entry.loading.then(keepValue, forgetFailure)
    this.delete(key)
    this.#makeRoom()
    if (this.#size) this.#entries.set(key, entry)
    return entry.loading
  }

  #canShare(entry: Entry<T>, key: string, now: number): boolean {
    if (entry.value) return this.peek(key, now) !== undefined
    // The limit is inclusive, so that callers of one moment share a load even with a time to live of 0.
    const age = now - entry.since
    return age >= 0 && age <= this.#ttl
  }

  /** Drops the oldest entries, but gives one that was used a second round. A hit then costs no reordering. */
  #makeRoom(): void {
    if (this.#entries.size < this.#size) return
    for (const [key, entry] of this.#entries) {
      this.delete(key)
      if (!entry.used) return
      entry.used = false
      this.#entries.set(key, entry)
    }
  }

  delete(key: string): void {
    this.#entries.delete(key)
  }

  /** Drops the values that pass the test, and every load that is under way, since its value might. */
  deleteWhere(test: (value: T) => boolean): void {
    for (const [key, { value }] of this.#entries) {
      if (!value || test(value)) this.delete(key)
    }
  }

  clear(): void {
    this.#entries.clear()
  }
}
