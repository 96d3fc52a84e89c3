import { AccessError } from '../../core'
import { MAX_NAME_LENGTH, isIdObject, isText, kindName } from '../../core/internal'
import { rejectInput } from './errors'

/** Stores turn every lone surrogate into one character, so two ids would meet. Postgres refuses NUL. */
const UNSTORABLE = /[\0\p{Surrogate}]/u

export const UNDEFINED_SCOPE = 'It is undefined, which would mean every scope. If you mean that, leave the scope out.'

export function idProblem(id: unknown): string | undefined {
  if (!isText(id) || !id) return `Expected text that is not empty, but got ${kindName(id)}.`
  if (id.length > MAX_NAME_LENGTH) return `It may have ${MAX_NAME_LENGTH} characters at most, and has ${id.length}.`
  if (UNSTORABLE.test(id)) return 'It holds a NUL or half of a surrogate pair, which cannot be stored.'
}

/** For the scope that limits a role, a permission or a rule. */
export function scopeProblem(scope: unknown): string | undefined {
  if (scope === '*') return 'Scopes have no wildcard. For every scope, leave the scope out.'
  if (scope === undefined) return UNDEFINED_SCOPE
  return idProblem(scope)
}

export function expectId(id: unknown, name: string): string {
  const problem = idProblem(id)
  return problem ? rejectInput(name, problem) : id as string
}

/** An undefined scope revokes in every scope, which grants nothing. */
export function expectRevocation(subjectId: unknown, roleId: unknown, scope: unknown): void {
  expectId(subjectId, 'subjectId')
  expectId(roleId, 'roleId')
  if (scope !== undefined) expectId(scope, 'scope')
}

/**
 * Only an argument left out means "no scope": undefined, null or '' is a tenant that failed to load, and would count
 * everywhere.
 */
export function expectAssignment(subjectId: unknown, roleId: unknown, ...scope: unknown[]): void {
  if (scope[1] !== undefined) rejectInput('options', 'An adapter\'s assignRole() has none. For expiresAt, use engine.admin.')
  expectRevocation(subjectId, roleId, scope[0])
  if (scope.length && scope[0] === undefined) rejectInput('scope', UNDEFINED_SCOPE)
}

/** A whole number or an id object as the text that is stored. Anything else stays as it is. */
export function idAsText(id: unknown): unknown {
  if (isText(id)) return id
  if (Number.isSafeInteger(id) || typeof id === 'bigint') return String(id)
  return isIdObject(id) ? id.toJSON() : id
}

/** A subject's id as text. Plain `String()` would make one subject of all whose id is missing, or an object. */
export function subjectIdOf(id: unknown): string {
  const text = idAsText(id)
  const problem = idProblem(text)
  if (problem) throw new AccessError('invalid-subject', `The subject has no usable id. ${problem}`)
  return text as string
}
