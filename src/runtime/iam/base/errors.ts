import { AccessError } from '../../core'
import type { AccessErrorCode } from '../../core'
import type { ValidationIssue } from '../types'

function errorLine({ path, message }: ValidationIssue): string {
  return path ? `\n  ${path}: ${message}` : `\n  ${message}`
}

export function listErrors(issues: readonly ValidationIssue[]): string {
  return issues.filter(issue => issue.type === 'error').map(errorLine).join('')
}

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

export function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message.replace('[nuxt-can] ', '') : String(cause)
}
