import { RegExpParser } from '@eslint-community/regexpp'
import type { AST } from '@eslint-community/regexpp'
import type { Pattern } from '../../core/internal'

const MAX_PATTERN_LENGTH = 512
const MAX_STATES = 2000
/** Of all patterns in this process. A state takes about 80 bytes. */
const MAX_BUILT_STATES = 100_000

type State = [source: string, ...next: number[]]

function sourceOf(code: number): string {
  const character = String.fromCharCode(code)
  return /\w/.test(character) ? character : `\\u${code.toString(16).padStart(4, '0')}`
}

type Node = AST.Pattern | AST.Element

const parse = (source: string): AST.Pattern => new RegExpParser({ ecmaVersion: 2024 }).parsePattern(source, 0, source.length, {})

/** How many states `buildStates` adds for a node. Throws on what needs backtracking. */
function sizeOf(node: Node): number {
  switch (node.type) {
    case 'Pattern':
    case 'Group':
    case 'CapturingGroup':
      return node.alternatives.flatMap(({ elements }) => elements).reduce((sum, element) => sum + sizeOf(element), 1)
    case 'Quantifier': {
      if (!node.max) return 1
      const each = sizeOf(node.element)
      const optional = node.max === Infinity ? 1 : node.max - node.min
      return node.min * each + optional * (each + 1)
    }
    case 'Backreference':
      throw new Error(`The back-reference ${node.raw} cannot be matched in linear time. Compare two fields instead.`)
    default:
      if (!('alternatives' in node)) return 1
      throw new Error(`The look-around ${node.raw} cannot be matched in linear time. Write a second condition instead.`)
  }
}

/** Thompson's construction, for a pattern that `sizeOf` has accepted. */
function buildStates(source: string): State[] {
  const states: State[] = []
  const add = (...state: State): number => states.push(state) - 1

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

  /** Returns the state that matches `node` and goes on to `next`. */
  function build(node: Node, next: number): number {
    switch (node.type) {
      case 'Pattern':
      case 'Group':
      case 'CapturingGroup':
        return add('', ...node.alternatives.map(alternative => sequence(alternative, next)))
      case 'Quantifier':
        return node.max ? repeat(node, next) : add('', next)
      case 'Character':
        return add(sourceOf(node.value), next)
      default:
        return add(node.raw, next)
    }
  }

  const start = add('')
  const accept = add('')
  states[start]!.push(build(parse(source), accept))
  return states
}

/** The states of the patterns that were built last, by their source. */
const built = new Map<string, State[]>()
let builtStates = 0

function statesOf(source: string): State[] {
  const known = built.get(source)
  if (known) return known
  const states = buildStates(source)
  builtStates += states.length
  for (const [oldest, { length }] of built) {
    if (builtStates <= MAX_BUILT_STATES) break
    built.delete(oldest)
    builtStates -= length
  }
  built.set(source, states)
  return states
}

/** A few characters can stand for thousands of states, so a stored rule does not hold on to them. */
class LazyPattern implements Pattern {
  constructor(readonly source: string, readonly size: number) {}

  get states(): State[] {
    return statesOf(this.source)
  }
}

/** Checks that a regular expression runs in linear time, and throws otherwise. Its automaton is built when it runs. */
export function compilePattern(source: string): Required<Pattern> {
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new Error(`A pattern may have ${MAX_PATTERN_LENGTH} characters at most, and this one has ${source.length}.`)
  }
  // Without the u flag these mean other text, and a deny that uses one would never match.
  if (/(?:^|[^\\])(?:\\\\)*\\[pPu]\{/.test(source)) {
    throw new Error('Patterns have no flags, so \\p{…} and \\u{…} do not work. List the characters instead.')
  }
  // With the two that start and end it.
  const size = sizeOf(parse(source)) + 2
  if (size <= MAX_STATES) return new LazyPattern(source, size)
  throw new Error(`The pattern needs more than ${MAX_STATES} states. Lower its counts in braces, or use + or *.`)
}
