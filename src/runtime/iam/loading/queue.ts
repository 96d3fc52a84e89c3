interface Turn<T> {
  readonly loading: Promise<T>
  /** For those who came after `loading` began, which may have read the store before a change that they know of. */
  next?: Promise<T>
}

/** Loads that keep nothing. However many ask, a key has one in flight, and one queued. */
export class LoadQueue<T> {
  readonly #turns = new Map<string, Turn<T>>()
  readonly #load: (key: string) => Promise<T>

  constructor(load: (key: string) => Promise<T>) {
    this.#load = load
  }

  /** The result of a load that begins now or later. */
  get(key: string): Promise<T> {
    const turn = this.#turns.get(key)
    if (!turn) return this.#start(key)
    const start = (): Promise<T> => this.#start(key)
    turn.next ??= turn.loading.then(start, start)
    return turn.next
  }

  #start(key: string): Promise<T> {
    const turn: Turn<T> = { loading: this.#load(key) }
    const finish = (): void => {
      if (!turn.next) this.#turns.delete(key)
    }
    turn.loading.then(finish, finish)
    this.#turns.set(key, turn)
    return turn.loading
  }
}
