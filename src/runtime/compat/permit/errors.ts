import { AccessError } from '../../core'
import { kindName } from '../../core/internal'

/** Thrown for a resource that has no schema. An app may throw it too. */
export class PolicyError extends AccessError {
  constructor(message: string) {
    super('invalid-policy', message)
    this.name = 'PolicyError'
    // An app's own message goes to its users as it was written.
    this.message = message
  }
}

/** For the branch that a `switch` never reaches. */
export function assertNever(value: never): never {
  throw new TypeError(`Unexpected value: ${kindName(value)}`)
}
