import { kindName, refuse } from '../../core/internal'
import { scopeProblem } from '../base/ids'

/** A scope that failed to load must not leave a grant that holds everywhere. */
export function expectScopes(scopes: readonly unknown[], place: string): void {
  if (!scopes.length) refuse('invalid-rule', place, 'name at least one scope. For every scope, leave the call out.')
  for (const scope of scopes) {
    const problem = scopeProblem(scope)
    if (problem) refuse('invalid-rule', place, `${kindName(scope)} is not a scope. ${problem}`)
  }
}
