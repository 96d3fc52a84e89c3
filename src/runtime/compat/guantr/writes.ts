import { AccessError } from '../../core'
import { withTimeout } from '../../iam/internal'

/** A check inside the callback of `setRules` would otherwise wait for itself for ever. */
const LONGEST_WAIT = 5000

export interface Writes {
  /** Runs `store` on what `prepare` gives, after earlier writes, unless a later call has been stored by then. */
  run: <Value>(prepare: () => Promise<Value>, store: (value: Value) => Promise<void>) => Promise<void>
  /** Resolves once the storage is not being written to. */
  stored: () => Promise<unknown>
  /** Resolves once every call made so far has ended or been overtaken. Rejects if that takes too long. */
  settled: () => Promise<void>
}

function withinLongestWait(wait: Promise<void>): Promise<void> {
  const problem = `Refused: setRules() has not finished after ${LONGEST_WAIT} ms. Does its callback make a check?`
  return withTimeout(wait, LONGEST_WAIT, () => new AccessError('store-failed', problem))
}

/** The calls of one Guantr's `setRules`, of which the last wins. */
export function createWrites(): Writes {
  const underWay = new Map<number, Promise<unknown>>()
  let lastAsked = 0
  let lastStored = 0
  let storing: Promise<unknown> = Promise.resolve()

  async function write<Value>(turn: number, prepared: Promise<Value>, store: (value: Value) => Promise<void>) {
    const value = await prepared
    const own = storing.then(async () => {
      // A slow callback for the previous user must not overwrite the rules of the next.
      if (turn < lastStored) return
      await store(value)
      lastStored = turn
    })
    storing = own.catch(() => {})
    await own
  }

  const awaitedUpTo = (last: number): Promise<unknown>[] =>
    [...underWay].filter(([turn]) => turn > lastStored && turn <= last).map(([, ended]) => ended)

  async function waitUpTo(last: number): Promise<void> {
    while (awaitedUpTo(last).length) await Promise.race(awaitedUpTo(last))
  }

  return {
    run(prepare, store) {
      const turn = ++lastAsked
      const written = write(turn, prepare(), store)
      underWay.set(turn, written.catch(() => {}).then(() => underWay.delete(turn)))
      return written
    },
    stored: () => storing,
    async settled() {
      if (awaitedUpTo(lastAsked).length) await withinLongestWait(waitUpTo(lastAsked))
    },
  }
}
