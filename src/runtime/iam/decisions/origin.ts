import type { Store } from '../loading/store'
import type { Subject } from '../types'

/** On the checkers of `engine.for()`, so that Nuxt's server finds an engine that a `policy` function hides. */
export const ORIGIN: unique symbol = Symbol.for('nuxt-can.engine.origin')

/** What a checker was made from. */
export interface Origin {
  readonly store: Store
  /** As the store gave it. Null for a guest. */
  readonly subject: Subject | null
}

/** Lets `nuxt-can/testing` and the DevTools tab read an engine's rules. Not public. */
export const STORE: unique symbol = Symbol.for('nuxt-can.engine.store')
