// How the source that the server rendered with travels in the payload.
import type { Snapshot } from '../core'
import { fromTable, isList, isRecord, toTable } from '../core/internal'
import { isChecker, isSnapshot } from '../display/sources'
import type { Permissions } from '../vue/types'

export interface SentSource {
  source?: Permissions
  /** The rules of a snapshot, which Nuxt would take longer to write than the page, and at five times the length. */
  table?: string
  /** A checker holds code and stays behind, so the app sets it in the browser too. */
  hadChecker?: true
}

export function sentFor(source: Permissions): SentSource {
  if (isChecker(source)) return { hadChecker: true }
  if (!isSnapshot(source) || !isList(source.rules) || !source.rules.every(isRecord)) return { source }
  return { source: { ...source, rules: [] }, table: toTable(source.rules) }
}

export function sourceIn({ source, table }: SentSource): Permissions {
  return table === undefined ? source : { ...source as Snapshot, rules: fromTable(table) }
}
