import { AccessError } from '../../core'
import type { AccessErrorCode } from '../../core'
import type { ValidationIssue } from '../types'

export const listErrors = (issues: readonly ValidationIssue[]): string =>
  issues.filter(issue => issue.type === 'error').map(({ path, message }) => `\n  ${path ? `${path}: ` : ''}${message}`).join('')

/** Input that was refused. Nothing was stored. */
export class ValidationError extends AccessError {
  readonly issues: readonly ValidationIssue[]

  constructor(code: AccessErrorCode, what: string, issues: readonly ValidationIssue[]) {
    super(code, `${what} is not valid:${listErrors(issues)}`)
    this.issues = issues
  }
}

export function rejectInput(path: string, message: string): never {
  throw new ValidationError('invalid-input', 'The input', [{ type: 'error', code: 'INVALID_VALUE', message, path }])
}

export const messageOf = (cause: unknown): string => cause instanceof Error ? cause.message.replace('[nuxt-can] ', '') : String(cause)
