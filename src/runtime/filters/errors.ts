import { AccessError } from '../core'

class Inexact extends Error {}

/** Gives up on the test at hand. `reason` is a sentence, and `explaining` adds which test it was. */
export function inexact(reason: string): never {
  throw new Inexact(reason)
}

export function unsupported(message: string): never {
  throw new AccessError('unsupported-filter', message)
}

export function explaining<T>(describe: () => string, translate: () => T): T {
  try {
    return translate()
  }
  catch (error) {
    if (error instanceof Inexact) unsupported(`${describe()}: ${error.message}`)
    throw error
  }
}
