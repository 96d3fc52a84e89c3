export type AccessErrorCode
  = | 'invalid-policy'
    | 'invalid-rule'
    | 'invalid-role'
    | 'invalid-input'
    | 'invalid-condition'
    | 'unknown-role'
    | 'role-cycle'
    | 'limit-exceeded'
    | 'invalid-subject'
    | 'invalid-snapshot'
    | 'invalid-source'
    | 'invalid-record'
    | 'condition-failed'
    | 'condition-unknown'
    | 'missing-setup'
    | 'forbidden'
    | 'conflict'
    | 'hook-failed'
    | 'store-failed'
    | 'corrupt-store'
    | 'unknown-format'
    | 'invalidation-failed'
    | 'unsupported-filter'

/** Every error that nuxt-can throws or reports. `code` is stable; the message is for people. */
export class AccessError extends Error {
  declare readonly code: AccessErrorCode

  constructor(code: AccessErrorCode, message: string, options?: { cause?: unknown }) {
    super(`[nuxt-can] ${message}`, options)
    this.name = 'AccessError'
    this.code = code
  }
}

export type Reporter = (error: AccessError) => void

/** Swallows a promise that nobody will await: its rejection would end a Node process. */
export function abandon(value: unknown): void {
  if (value instanceof Promise) value.catch(() => {})
}

/** A handler that fails must not turn a refusal into a crash. */
export function report(onError: Reporter | undefined, error: AccessError): void {
  try {
    abandon((onError ?? console.error)(error))
  }
  catch {
    console.error(error)
  }
}
