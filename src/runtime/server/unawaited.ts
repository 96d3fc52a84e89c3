// `authorize` is async, and a handler that forgets `await` goes on. The response then waits for it here.
import { currentRequest } from './request'
import type { Authorization } from './request'

/** By then a promise's result has reached all that follows it, or has been found unhandled. */
const nextTask = (): Promise<void> => new Promise(resolve => setTimeout(resolve))

/** Refusals that the runtime found unhandled, at the end of promises that are not ours. */
const unhandled = new WeakSet<object>()
const refusals = new WeakSet<object>()
let isListening = false

/** This finds a forgotten `await` before a helper that itself awaits `authorize`. */
function listenForUnhandled(): void {
  if (isListening) return
  isListening = true
  function note(reason: unknown): boolean {
    const isRefusal = refusals.has(reason as object)
    if (isRefusal) unhandled.add(reason as object)
    // That helper may have thrown an error of its own in place of the refusal.
    for (const { refusal } of currentRequest.getStore()?.authorizations ?? []) {
      if (refusal) unhandled.add(refusal)
    }
    return isRefusal
  }
  globalThis.addEventListener?.('unhandledrejection', (event) => {
    if (note(event.reason)) event.preventDefault()
  })
  globalThis.process?.on?.('unhandledRejection', (reason) => {
    // Alone, this listener would keep another error from ending the process, as it otherwise does.
    if (!note(reason) && globalThis.process.listenerCount('unhandledRejection') === 1) throw reason
  })
}

type Then<T> = Promise<T>['then']

/** A promise that tells whether anything follows it. `await` calls `then` only on a promise that is not a plain one. */
class Watched<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise
}

function watch<T>(source: Promise<T>, authorization: Authorization): Promise<T> {
  const promise = new Watched<T>((resolve, reject) => source.then(resolve, reject))
  const then: Then<T> = promise.then.bind(promise)
  let isFollowed = false
  then(undefined, async (error) => {
    if (!isFollowed) authorization.looseEnds.add(promise)
    // With this handler the runtime no longer reports an error of the app's own, so that is done here.
    await nextTask()
    if (!isFollowed && !refusals.has(error)) console.error(error)
  })
  promise.then = (onFulfilled, onRejected) => {
    isFollowed = true
    authorization.looseEnds.delete(promise)
    return watch(then(onFulfilled, onRejected), authorization)
  }
  return promise
}

/** Adds a call to those of its request, and gives the promise to hand to the caller. */
export function track<T>(call: Promise<T>, authorizations: Authorization[]): Promise<T> {
  function refuse(error: Error): void {
    authorization.refusal = error
    refusals.add(error)
    listenForUnhandled()
  }
  const authorization: Authorization = {
    decided: call.then(() => {}, refuse).then(() => {
      authorization.isDecided = true
    }),
    isDecided: false,
    looseEnds: new Set(),
  }
  authorizations.push(authorization)
  return watch(call, authorization)
}

export const allPassed = (authorizations: readonly Authorization[]): boolean =>
  authorizations.every(({ isDecided, refusal }) => isDecided && !refusal)

/** Waits for every call, and gives a refusal that nobody handled. */
export async function unhandledRefusal(authorizations: readonly Authorization[]): Promise<Error | undefined> {
  // The list can grow meanwhile, when one call leads to the next.
  while (authorizations.some(({ isDecided }) => !isDecided)) {
    await Promise.all(authorizations.map(({ decided }) => decided))
    await nextTask()
  }
  if (allPassed(authorizations)) return undefined
  await nextTask()
  // A refusal can end up in the promises of another call, which led to it.
  const hasLooseEnd = authorizations.some(({ looseEnds }) => looseEnds.size)
  return authorizations.find(({ refusal }) => refusal && (hasLooseEnd || unhandled.has(refusal)))?.refusal
}
