import { MAX_CELLS, deniesFirst, isName, table } from './cells'
import type { Cell, Cells, Entry, Rule } from './cells'
import { compile } from '../conditions/compile'
import type { CompiledCondition } from '../conditions/compile'
import { fingerprint } from '../base/encode'
import { abandon } from '../base/errors'
import { patternsOf } from '../rules/patterns'
import { simplify } from '../conditions/simplify'
import { CONSTANTS, NEVER, UNKNOWN } from '../conditions/tree'
import type { Comparison, ConditionNode, Term } from '../conditions/tree'
import type { StandardSchema } from '../types'
import { isRecord, isThenable, readPath } from '../base/values'

export type { Rule }

export interface IndexEntry extends Entry {
  /** The rule's condition, with the action and the resource's name put in. */
  readonly condition: ConditionNode
}

export interface RuleIndex {
  readonly rules: readonly Rule[]
  readonly schemas?: ReadonlyMap<string, StandardSchema>
  /** Positions in `rules`, by resource pattern and then action pattern. */
  readonly positions: Map<string, Map<string, number[]>>
  readonly entries: Map<Rule, IndexEntry>
  /** Compiled conditions, by their fingerprint. */
  readonly tests: Map<string, CompiledCondition>
  /** The views that hold cells, and the weight of those cells. */
  readonly filled: Set<View>
  weight: number
}

/** The index as one set of roles sees it. Subjects with the same roles share it, so it holds nothing of theirs. */
export interface View extends Cells<IndexEntry> {
  readonly index: RuleIndex
  readonly roles?: ReadonlySet<string>
}

export function getOrCreate<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  if (!map.has(key)) map.set(key, create())
  return map.get(key)!
}

export function createIndex(rules: readonly Rule[], schemas?: RuleIndex['schemas']): RuleIndex {
  const positions: RuleIndex['positions'] = new Map()
  rules.forEach((rule, position) => {
    for (const resource of rule.resources) {
      const byAction = getOrCreate(positions, resource, () => new Map<string, number[]>())
      // A literal has room for just one position, which is what most lists hold.
      for (const action of rule.actions) if (!byAction.get(action)?.push(position)) byAction.set(action, [position])
    }
  })
  return { rules, schemas, positions, entries: new Map(), tests: new Map(), filled: new Set(), weight: 0 }
}

export const applies = (rule: Rule, { roles }: View): boolean => rule.role === undefined || !!roles?.has(rule.role)

/** The rules that match, in the order they were written. */
export function rulesFor(view: View, action: string, resource: string): Rule[] {
  if (!isName(action) || !isName(resource)) return []
  const { positions, rules } = view.index
  const found = new Set<number>()
  for (const resourcePattern of patternsOf(resource)) {
    const byAction = positions.get(resourcePattern)
    for (const pattern of byAction ? patternsOf(action) : []) byAction!.get(pattern)?.forEach(position => found.add(position))
  }
  return [...found].sort((a, b) => a - b).map(position => rules[position]!).filter(rule => applies(rule, view))
}

/** Many rules have the same condition. Sharing its closures keeps them in the processor's cache. */
function testOf({ tests }: RuleIndex, condition: ConditionNode, rule: Rule): CompiledCondition {
  const key = fingerprint(condition)
  return key.includes('"function"') ? compile(condition, rule.id) : getOrCreate(tests, key, () => compile(condition, `a rule such as ${rule.id}`))
}

/** Compiles a rule once, or once per cell if its condition tests the action or the resource's name. */
export function entryOf(index: RuleIndex, rule: Rule, request: { action: string, resource: string }): IndexEntry {
  const { entries } = index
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
  entry = { rule, allows: rule.effect === 'allow', test: shared ? testOf(index, condition, rule) : compile(condition, rule.id), condition }
  if (shared) entries.set(rule, entry)
  return entry
}

function passes(schema: StandardSchema, record: object): boolean {
  const result = schema['~standard'].validate(record)
  abandon(result)
  return !isThenable(result) && !result.issues
}

function createCell(view: View, action: string, resource: string): Cell<IndexEntry> {
  const { index } = view
  const entries = rulesFor(view, action, resource).map(rule => entryOf(index, rule, { action, resource })).filter(entry => entry.condition !== NEVER)
  const schema = index.schemas?.get(resource)

  index.weight += 1 + entries.length
  if (index.weight > MAX_CELLS + 8 * index.rules.length) {
    for (const filled of index.filled) filled.cells = table()
    index.filled.clear()
    index.weight = 0
  }
  index.filled.add(view)
  // A copy has no spare room, and every field is there from the start, so that all cells have one small shape.
  return { entries: deniesFirst(entries).slice(), accepts: schema && (record => isRecord(record) && passes(schema, record)), context: undefined, verdict: undefined, personal: false }
}

export function createView(index: RuleIndex, roles?: View['roles']): View {
  const view: View = { cells: table(), createCell: (action, resource) => createCell(view, action, resource), index, roles }
  return view
}
