import { compile } from './compile'
import type { Evaluator } from './compile'
import { MAX_NAME_LENGTH, patternsOf } from './patterns'
import { simplify } from './simplify'
import { CONSTANTS, NEVER, UNKNOWN } from './tree'
import type { Comparison, ConditionNode, Term } from './tree'
import type { DecisionCode, RuleExtras, StandardSchema } from './types'
import { isText, readPath } from './values'

/** A rule as the engine holds it, whichever front end wrote it. */
export interface Rule extends RuleExtras {
  readonly id: string
  readonly effect: 'allow' | 'deny'
  readonly actions: readonly string[]
  readonly resources: readonly string[]
  readonly condition: ConditionNode
  /** Absent on a rule for everybody. */
  readonly role?: string
}

/** A rule, ready to run for one action on one resource. */
export interface Entry {
  readonly rule: Rule
  readonly condition: ConditionNode
  readonly test: Evaluator
  warned?: boolean
}

/** All that a set of roles has to say about one action on one resource. */
export interface Cell {
  readonly allows: Entry[]
  readonly denies: Entry[]
  readonly schema: StandardSchema | undefined
  /** The answer without a record, once it is known to be the same for every subject. */
  verdict: DecisionCode | undefined
  warned?: boolean
}

export interface RuleIndex {
  readonly rules: readonly Rule[]
  readonly schemas?: ReadonlyMap<string, StandardSchema>
  /** Positions in `rules`, by resource pattern and then action pattern. */
  readonly positions: Map<string, Map<string, number[]>>
  readonly entries: Map<Rule, Entry>
  /** The views that hold cells, and the weight of those cells. */
  readonly filled: Set<View>
  weight: number
}

type Cells = Record<string, Record<string, Cell | undefined> | undefined>

/** The index as one set of roles sees it. Subjects with the same roles share it, so it holds nothing of theirs. */
export interface View {
  readonly index: RuleIndex
  readonly roles?: ReadonlySet<string>
  cells: Cells
}

/** Names can come from a URL, so the cells that they make are bounded. */
const SPARE_WEIGHT = 50_000

// Without a prototype, `constructor` and `__proto__` are names like any other.
const table = <T>(): Record<string, T> => Object.create(null)

export function entryIn<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  if (!map.has(key)) map.set(key, create())
  return map.get(key)!
}

export function createIndex(rules: readonly Rule[], schemas?: RuleIndex['schemas']): RuleIndex {
  const positions: RuleIndex['positions'] = new Map()
  rules.forEach((rule, position) => {
    for (const resource of rule.resources) {
      for (const action of rule.actions) entryIn(entryIn(positions, resource, () => new Map()), action, (): number[] => []).push(position)
    }
  })
  return { rules, schemas, positions, entries: new Map(), filled: new Set(), weight: 0 }
}

export const createView = (index: RuleIndex, roles?: View['roles']): View => ({ index, roles, cells: table() })

export const applies = (rule: Rule, { roles }: View): boolean => rule.role === undefined || !!roles?.has(rule.role)

const isName = (name: unknown): boolean => isText(name) && name !== '' && name.length <= MAX_NAME_LENGTH

/** The rules that match, in the order they were written. */
export function rulesFor(view: View, action: string, resource: string): Rule[] {
  if (!isName(action) || !isName(resource)) {
    if (process.env.NODE_ENV !== 'production') {
      console.warn(`[nuxt-can] Refused: an action and a resource must be text of 1 to ${MAX_NAME_LENGTH} characters. Got:`, action, resource)
    }
    return []
  }
  const { positions, rules } = view.index
  const found = patternsOf(resource).flatMap((pattern) => {
    const byAction = positions.get(pattern)
    return byAction ? patternsOf(action).flatMap(name => byAction.get(name) ?? []) : []
  })
  return [...new Set(found)].sort((a, b) => a - b).map(position => rules[position]!).filter(rule => applies(rule, view))
}

/** Compiles a rule once, or once per cell if its condition tests the action or the resource's name. */
export function entryOf({ entries }: RuleIndex, rule: Rule, request: { action: string, resource: string }): Entry {
  let entry = entries.get(rule)
  if (entry) return entry
  let shared = true
  const bind = (term: Term): Term => term.from === 'request' ? { value: readPath(request, term.path) } : term
  const condition = simplify(rule.condition, UNKNOWN, (leaf) => {
    if ('of' in leaf || (leaf.field.from !== 'request' && leaf.operand.from !== 'request')) return leaf
    shared = false
    const bound: Comparison = { ...leaf, field: bind(leaf.field), operand: bind(leaf.operand) }
    return bound.field.path || bound.operand.path ? bound : CONSTANTS[compile(bound, rule.id)({}, {})]
  })
  entry = { rule, condition, test: compile(condition, rule.id), warned: false }
  if (shared) entries.set(rule, entry)
  return entry
}

function createCell(view: View, action: string, resource: string): Cell {
  const { index } = view
  const entries = rulesFor(view, action, resource)
    .map(rule => entryOf(index, rule, { action, resource }))
    .filter(entry => entry.condition !== NEVER)
  const cell: Cell = {
    allows: entries.filter(entry => entry.rule.effect === 'allow'),
    denies: entries.filter(entry => entry.rule.effect !== 'allow'),
    schema: index.schemas?.get(resource),
    verdict: undefined,
    warned: false,
  }
  if (!isName(action) || !isName(resource)) return cell

  index.weight += 1 + entries.length
  if (index.weight > SPARE_WEIGHT + 8 * index.rules.length) {
    for (const filled of index.filled) filled.cells = table()
    index.filled.clear()
    index.weight = 0
  }
  index.filled.add(view)
  return (view.cells[resource] ??= table())[action] = cell
}

export function cellOf(view: View, action: string, resource: string): Cell {
  return (isText(action) && isText(resource) && view.cells[resource]?.[action]) || createCell(view, action, resource)
}
