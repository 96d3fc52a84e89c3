/**
 * A regular expression as a list of states, which runs in time linear in the text.
 *
 * A state is `[source, ...next]`. Its source is a regular expression for one character, or one that
 * matches without consuming (`^`, `$`, `\b`, or empty). Matching starts at state 0, from every
 * position of the text, and succeeds at a state that has no next one.
 */
export type Automaton = readonly (readonly [source: string, ...next: number[]])[]

/** Linear is still slow on megabytes. Past this it throws, which makes the comparison unknown. */
const MAX_STEPS = 200_000

export function runAutomaton(states: Automaton, text: string): boolean {
  const tests: RegExp[] = []
  let waiting = new Set<number>()
  let steps = 0
  for (let at = 0; at <= text.length; at++) {
    const active = waiting.add(0)
    waiting = new Set()
    for (const index of active) {
      steps++
      if (steps > MAX_STEPS) throw new RangeError('text too long')
      const state = states[index]!
      tests[index] ??= new RegExp(state[0], 'y')
      const test = tests[index]
      test.lastIndex = at
      if (!test.test(text)) continue

      if (state.length < 2) return true
      // A state that consumed a character leads on at the next position, and any other at this one.
      const reached = test.lastIndex > at ? waiting : active
      for (let i = 1; i < state.length; i++) reached.add(state[i] as number)
    }
  }
  return false
}
