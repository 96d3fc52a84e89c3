/** Rejects with `late()` unless the work settles in time. The work itself goes on. */
export function withTimeout<T>(work: Promise<T>, milliseconds: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), milliseconds)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/** Timers fire at once past this. */
export const MAX_TIMEOUT = 2 ** 31 - 1
