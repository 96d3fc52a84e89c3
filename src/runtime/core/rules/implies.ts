import { getOrCreate } from '../base/values'
import { patternsOf } from './names'

type Actions = readonly string[]

/** Returns a function that widens an allow's actions with all that they imply, through any number of steps. */
export function createImplier(implies: Iterable<readonly [string, Actions]>): (actions: Actions) => Actions {
  // An allow of `post.*` allows `post.manage`, and so what that implies.
  const byPattern = new Map<string, Actions[]>()
  for (const [action, implied] of implies) {
    for (const pattern of patternsOf(action)) getOrCreate(byPattern, pattern, () => []).push(implied)
  }
  return (actions) => {
    if (actions.includes('*') || !actions.some(action => byPattern.has(action))) return actions
    const widened = new Set(actions)
    // A set visits what is added while it is being walked.
    for (const action of widened) {
      for (const implied of byPattern.get(action)?.flat() ?? []) widened.add(implied)
    }
    return [...widened]
  }
}
