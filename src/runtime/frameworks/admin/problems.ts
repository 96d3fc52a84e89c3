import type { ValidationIssue } from '../../iam'

/** A request that the admin API turns away. Its message and issues are for the client. */
export class Rejection extends Error {
  readonly status: number
  readonly issues?: readonly ValidationIssue[]

  constructor(status: number, message: string, issues?: readonly ValidationIssue[]) {
    super(message)
    this.status = status
    this.issues = issues
  }
}

export const INVALID = 'Invalid request'

export function rejectRequest(code: string, message: string, path?: string): never {
  throw new Rejection(400, INVALID, [{ type: 'error', code, message, path }])
}
