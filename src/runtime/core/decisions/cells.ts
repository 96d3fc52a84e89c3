import type { Context, CompiledCondition } from '../conditions/compile'
import { MAX_NAME_LENGTH } from '../rules/patterns'
import type { ConditionNode, Truth } from '../conditions/tree'
import type { DecisionCode, RuleExtras } from '../types'
import { isText } from '../base/values'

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
  readonly allows: boolean
  readonly test: CompiledCondition
}

/** All that a set of rules has to say about one action on one resource. */
export interface Cell<E extends Entry = Entry> {
  /** Denies first, and otherwise as they were written. */
  readonly entries: readonly E[]
  /** Stands in for `isRecord` where the resource has a schema. */
  readonly accepts?: (record: unknown) => boolean
  /** What its conditions read in place of the binding. */
  readonly context?: Context
  /** The answer without a record, once it is known to be the same for every subject. */
  verdict?: DecisionCode
  /** Whether a condition here reads the subject or the environment. */
  personal?: boolean
}

/** Cells by resource and action, each made on first use. */
export interface Cells<E extends Entry = Entry> {
  cells: Record<string, Record<string, Cell<E> | undefined> | undefined>
  readonly createCell: (action: string, resource: string) => Cell<E>
}

/** One subject's seat at the engine: a policy's rules with the subject beside them, or a snapshot's. */
export interface Binding<E extends Entry = Entry> extends Context {
  readonly view: Cells<E>
  /** An entry's value if it is the same for all records, and otherwise UNKNOWN. See `simplify` for `lean`. */
  settle(entry: E, lean: Truth, cell: Cell<E>): Truth
}

/** Names can come from a URL, so the cells that they make are bounded. */
export const MAX_CELLS = 50_000

/** Without a prototype, `constructor` and `__proto__` are names like any other. */
export const table = <T>(): Record<string, T> => Object.create(null)

export const deniesFirst = <E extends Entry>(entries: E[]): E[] => entries.sort((a, b) => +a.allows - +b.allows)

export const isName = (name: unknown): boolean => isText(name) && !!name && name.length <= MAX_NAME_LENGTH

function addCell<E extends Entry>(view: Cells<E>, action: string, resource: string): Cell<E> {
  if (isName(action) && isName(resource)) {
    // Made first, since that may empty the table.
    const cell = view.createCell(action, resource)
    return (view.cells[resource] ??= table())[action] = cell
  }
  if (process.env.NODE_ENV !== 'production') {
    console.warn(`[nuxt-can] Refused: an action and a resource must be text of 1 to ${MAX_NAME_LENGTH} characters. Got:`, action, resource)
  }
  return { entries: [] }
}

export function cellOf<E extends Entry>(view: Cells<E>, action: string, resource: string): Cell<E> {
  return (isText(action) && isText(resource) && view.cells[resource]?.[action]) || addCell(view, action, resource)
}
