/**
 * A regular expression as a list of states, which runs in time linear in the text.
 *
 * A state is `[source, ...next]`. Its source is a regular expression for one character, or one that
 * matches without consuming (`^`, `$`, `\b`, or empty). Matching starts at state 0, from every
 * position of the text, and succeeds at a state that has no next one.
 */
export type Automaton = readonly (readonly [source: string, ...next: number[]])[]

/** Linear is still slow on megabytes, so it throws after 200,000 steps, which makes the comparison unknown. */
export function runAutomaton(states: Automaton, text: string): boolean {
  const tests = states.map(([source]) => new RegExp(source, 'y'))
  let waiting = new Set<number>()
  for (let at = 0, steps = 0; at <= text.length; at++) {
    const active = waiting.add(0)
    waiting = new Set()
    for (const index of active) {
      if (++steps > 2e5) throw new RangeError('text too long')
      const test = tests[index]!
      const state = states[index]!
      test.lastIndex = at
      if (!test.test(text)) continue
      if (state.length < 2) return true
      for (let i = 1; i < state.length; i++) (test.lastIndex > at ? waiting : active).add(state[i] as number)
    }
  }
  return false
}
