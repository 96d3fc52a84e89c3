import { patternsOf } from './patterns'
import { getOrCreate } from '../decisions/rule-index'

/** Returns a function that widens an allow's actions with all that they imply, through any number of steps. */
export function createImplier(implies: Iterable<readonly [string, readonly string[]]>): (actions: readonly string[]) => readonly string[] {
  // An allow of `post.*` allows `post.manage`, and so what that implies.
  const byPattern = new Map<string, (readonly string[])[]>()
  for (const [action, implied] of implies) {
    for (const pattern of patternsOf(action)) getOrCreate(byPattern, pattern, () => []).push(implied)
  }
  return (actions) => {
    if (actions.includes('*') || !actions.some(action => byPattern.has(action))) return actions
    const widened = new Set(actions)
    for (const action of widened) byPattern.get(action)?.flat().forEach(implied => widened.add(implied))
    return [...widened]
  }
}
