// A snapshot's rules as one short text, for a page's payload. Rules repeat their keys, names and conditions, and here
// each is written once. It is no stored format: only the build that wrote a page reads it.
import { isList, isText } from '../base/values'

/**
 * A scalar stands for itself, and `[]` for undefined. Any other list is `[LIST, ...items]`, or `[keys, ...values]`
 * for an object, where each number is the position of an earlier entry.
 */
type Entry = string | number | boolean | null | number[]

/**
 * The entries, and the rules one after another: the position of a rule's keys, and then that of each value.
 * An id such as `rules[7]` takes two numbers instead, `~7` and the position of `rules[`.
 */
type Table = [entries: Entry[], rules: number[]]

const LIST = -1
const MAX_SHAPES = 64
const NUMBER_IN_ID = /^(?:0|[1-9]\d{0,8})\]$/

const areSame = (some: readonly string[], others: readonly string[]): boolean =>
  some.length === others.length && some.every((key, i) => key === others[i])

interface Entries {
  readonly list: Entry[]
  /** Each gives the position, and adds an entry only for what is new. */
  readonly add: (value: unknown) => number
  readonly addKeysOf: (object: object) => number
}

/** Objects are told apart by identity, which `snapshot()` keeps for equal conditions. */
function createEntries(): Entries {
  const list: Entry[] = []
  const positions = new Map<unknown, number>()
  /** Most lists hold one name, and are found by it. */
  const listsOfOne = new Map<unknown, number>()
  const shapes: { keys: string[], position: number }[] = []

  function addKeysOf(object: object): number {
    const keys = Object.keys(object)
    const known = shapes.find(shape => areSame(shape.keys, keys))
    if (known) return known.position
    const position = add(keys)
    // Masks can have any number of shapes, and looking through them all would take quadratic time.
    if (shapes.length < MAX_SHAPES) shapes.push({ keys, position })
    return position
  }

  function entryOf(value: unknown): Entry {
    if (value === undefined) return []
    if (typeof value !== 'object' || value === null) return value as Entry
    return isList(value) ? [LIST, ...value.map(add)] : [addKeysOf(value), ...Object.values(value).map(add)]
  }

  function addUnder(known: Map<unknown, number>, key: unknown, value: unknown): number {
    let position = known.get(key)
    if (position === undefined) {
      position = list.push(entryOf(value)) - 1
      known.set(key, position)
    }
    return position
  }

  function add(value: unknown): number {
    const isListOfOne = isList(value) && value.length === 1
    return isListOfOne ? addUnder(listsOfOne, value[0], value) : addUnder(positions, value, value)
  }

  return { list, add, addKeysOf }
}

/** For speed, this writes one flat list of numbers. */
export function toTable(rules: readonly object[]): string {
  const entries = createEntries()
  const numbers: number[] = []
  /** What the ids have begun with lately. */
  let start = ''

  function writeId(id: string): void {
    const end = id.lastIndexOf('[') + 1
    if (end !== start.length || !id.startsWith(start)) start = id.slice(0, end)
    const rest = id.slice(end)
    if (NUMBER_IN_ID.test(rest)) numbers.push(~Number.parseInt(rest), entries.add(start))
    else numbers.push(entries.add(id))
  }

  for (const rule of rules) {
    numbers.push(entries.addKeysOf(rule))
    const { id } = rule as { id?: unknown }
    for (const value of Object.values(rule)) {
      if (value === id && isText(id)) writeId(id)
      else numbers.push(entries.add(value))
    }
  }
  return JSON.stringify([entries.list, numbers] satisfies Table)
}

/** The same JSON that `toTable` was given. */
export function fromTable(table: string): object[] {
  const [entries, numbers] = JSON.parse(table) as Table
  const values: unknown[] = []

  function objectOf(keys: number, valueAt: (index: number) => unknown): object {
    return Object.fromEntries((values[keys] as string[]).map((key, i) => [key, valueAt(i)]))
  }

  function readEntry(entry: Entry): unknown {
    if (!isList(entry)) return entry
    const [kind, ...positions] = entry
    const items = positions.map(position => values[position])
    if (kind === undefined) return undefined
    return kind === LIST ? items : objectOf(kind, i => items[i])
  }
  for (const entry of entries) values.push(readEntry(entry))

  let read = 0
  const next = (): number => numbers[read++]!
  function nextValue(): unknown {
    const number = next()
    return number < 0 ? `${values[next()]}${~number}]` : values[number]
  }
  const rules: object[] = []
  while (read < numbers.length) rules.push(objectOf(next(), nextValue))
  return rules
}
