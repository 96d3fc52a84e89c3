import { RegExpParser } from '@eslint-community/regexpp'
import type { AST } from '@eslint-community/regexpp'
import type { Pattern } from '../../core/internal'

const MAX_PATTERN_LENGTH = 512
const MAX_STATES = 2000

type State = [source: string, ...next: number[]]

function sourceOf(code: number): string {
  const character = String.fromCharCode(code)
  return /\w/.test(character) ? character : `\\u${code.toString(16).padStart(4, '0')}`
}

/** Compiles a regular expression to an automaton, by Thompson's construction. Throws on what needs backtracking. */
export function compilePattern(source: string): Pattern {
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new Error(`A pattern may have ${MAX_PATTERN_LENGTH} characters at most, and this one has ${source.length}.`)
  }
  const states: State[] = []

  function add(...state: State): number {
    if (states.length >= MAX_STATES) {
      throw new Error(`The pattern needs more than ${MAX_STATES} states. Lower its counts in braces, or use + or *.`)
    }
    states.push(state)
    return states.length - 1
  }

  function repeat({ element, min, max }: AST.Quantifier, next: number): number {
    let entry = next
    if (max === Infinity) {
      entry = add('', next)
      states[entry]!.push(build(element, entry))
    }
    else {
      for (let i = min; i < max; i++) entry = add('', next, build(element, entry))
    }
    for (let i = 0; i < min; i++) entry = build(element, entry)
    return entry
  }

  function sequence({ elements }: AST.Alternative, next: number): number {
    return elements.reduceRight((after, element) => build(element, after), next)
  }

  /**
   * Returns the state that matches `node` and goes on to `next`. Each call adds a state, so the limit ends every loop.
   */
  function build(node: AST.Pattern | AST.Element, next: number): number {
    switch (node.type) {
      case 'Pattern':
      case 'Group':
      case 'CapturingGroup':
        return add('', ...node.alternatives.map(alternative => sequence(alternative, next)))
      case 'Quantifier':
        return node.max ? repeat(node, next) : add('', next)
      case 'Character':
        return add(sourceOf(node.value), next)
      case 'Backreference':
        throw new Error(`The back-reference ${node.raw} cannot be matched in linear time. Compare two fields instead.`)
      default:
        if ('alternatives' in node) {
          throw new Error(
            `The look-around ${node.raw} cannot be matched in linear time. Write a second condition instead.`,
          )
        }
        return add(node.raw, next)
    }
  }

  // Without the u flag these mean other text, and a deny that uses one would never match.
  if (/(?:^|[^\\])(?:\\\\)*\\[pPu]\{/.test(source)) {
    throw new Error('Patterns have no flags, so \\p{…} and \\u{…} do not work. List the characters instead.')
  }
  const pattern = new RegExpParser({ ecmaVersion: 2024 }).parsePattern(source, 0, source.length, {})
  const start = add('')
  const accept = add('')
  states[start]!.push(build(pattern, accept))
  return { source, states }
}
