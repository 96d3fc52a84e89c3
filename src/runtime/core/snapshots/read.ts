import { MAX_CELLS, deniesFirst, table } from '../decisions/cells'
import type { Binding, Cells, Entry, Rule } from '../decisions/cells'
import { compile } from '../conditions/compile'
import { AccessError } from '../base/errors'
import { covers } from '../rules/patterns'
import { TRUE } from '../conditions/tree'
import type { ConditionNode } from '../conditions/tree'
import type { Snapshot } from '../types'
import { UNLOADED, isList, isRecord } from '../base/values'

export const SNAPSHOT_VERSION = 1

const revivers: Record<string, (data: never) => unknown> = {
  date: (data: number) => new Date(data),
  bigint: BigInt,
  number: Number,
  id: (data: string) => ({ toJSON: () => data }),
  object: (data: unknown[]) => Object.fromEntries(decode(data) as [string, unknown][]),
  undefined: () => undefined,
}

/** Undoes `encode`: an object with a `$` key is a value that JSON has no form for. */
export function decode(json: unknown): unknown {
  if (isList(json)) return json.map(decode)
  if (!isRecord(json)) return json
  if ('$' in json) return revivers[json.$ as string]!(json.data as never)
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, decode(value)]))
}

/** A rule with its subject put in. An allow's condition has no unknown constant left. */
export interface SnapshotRule extends Rule {
  /** A deny's condition with its unknown constants leaning to TRUE, where that differs. */
  readonly leaning?: ConditionNode
}

interface SnapshotEntry extends Entry {
  readonly rule: SnapshotRule
}

/** Throws unless the whole snapshot can be read: a rule that is skipped could be a deny. */
export function rulesOf(snapshot: Snapshot): SnapshotRule[] {
  try {
    const rules = decode(snapshot.rules) as SnapshotRule[]
    if (snapshot.version === SNAPSHOT_VERSION && rules.every(rule => isList(rule.actions) && isList(rule.resources) && isRecord(rule.condition))) return rules
  }
  catch {
    // Refused below.
  }
  throw new AccessError('invalid-snapshot', process.env.NODE_ENV === 'production'
    ? 'Bad snapshot'
    : `Cannot read this snapshot, of version ${snapshot?.version}. Pass what snapshot() returned; this release reads version ${SNAPSHOT_VERSION}.`)
}

/** Every browser loads this, so it has no index and no `simplify`: the server has folded what could be folded. */
export function bindingOf(rules: readonly SnapshotRule[]): Binding<SnapshotEntry> {
  let count = 0
  const view: Cells<SnapshotEntry> = {
    cells: table(),
    createCell(action, resource) {
      if (++count % MAX_CELLS === 0) view.cells = table()
      const entries = rules
        .filter(rule => covers(rule.resources, resource) && covers(rule.actions, action))
        .map(rule => ({ rule, allows: rule.effect === 'allow', test: compile(rule.condition, rule.id) }))
      return { entries: deniesFirst(entries), context: { request: { action, resource } } }
    },
  }
  // What is true or false of a record that is not loaded is so of every record.
  return { view, settle: ({ rule }, lean, { context }) => compile((lean === TRUE && rule.leaning) || rule.condition, rule.id)(UNLOADED as never, context!) }
}
