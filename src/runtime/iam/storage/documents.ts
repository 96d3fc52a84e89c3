// Roles and policies as rows, and back.
import { AccessError } from '../../core'
import { isList, isText } from '../../core/internal'
import { isSameJson, toJson } from '../base/data'
import { expectId } from '../base/ids'
import { expectLimits } from '../parse/limits'
import type { StoredRules, TenantAdapter } from '../types'
import { FORMAT, open } from './format'
import type { Row } from './format'
import { order } from './rows'
import type { DocumentRows, Kind } from './rows'

export function documentRow(kind: Kind, document: { id: string }): Row {
  if (kind === 'role') expectLimits(document)
  return { id: expectId(document?.id, 'id'), format: FORMAT, data: toJson(document, kind) }
}

function openDocument<T>(kind: Kind, row: Row): T {
  const document = open(row, kind) as { id?: unknown } | null
  if (document?.id !== row.id) {
    throw new AccessError(
      'corrupt-store',
      `The stored ${kind} ${JSON.stringify(row.id)} holds something with another id. Replace it or delete it.`,
    )
  }
  return document as T
}

/** Sorted, so that every store names the same policy when several object. */
export function openDocuments<T>(kind: Kind, rows: readonly Row[]): T[] {
  return rows.toSorted((a, b) => order(a.id, b.id)).map(row => openDocument(kind, row))
}

/** The ids that a role's row takes up or inherits, as far as it can be read. */
export function rolesUsedBy({ id, data }: Row): string[] {
  try {
    const { inherits } = JSON.parse(data)
    return [id, ...isList(inherits) ? inherits.filter(isText) : []]
  }
  catch {
    return [id]
  }
}

/** D1 takes a `LIKE` pattern of 50 bytes, and two of them are wildcards. */
const MAX_MENTION_BYTES = 48

/** Text that is in the row of each role which inherits this one. It has no backslash, which `LIKE` may read as an escape. */
export function mentionOf(roleId: string): string {
  const quoted = JSON.stringify(roleId)
  if (quoted.includes('\\')) return '"inherits"'
  const { read } = new TextEncoder().encodeInto(quoted, new Uint8Array(MAX_MENTION_BYTES))
  return quoted.slice(0, read)
}

/** The methods that read and write one set of roles and policies. */
export function documentsIn(rows: DocumentRows, revokeFromAll: (roleId: string) => unknown): TenantAdapter {
  async function get<T>(kind: Kind, id: string): Promise<T | null> {
    const row = await rows.get(kind, expectId(id, 'id'))
    return row ? openDocument(kind, row) : null
  }

  async function save(kind: Kind, document: { id: string }): Promise<void> {
    await rows.put(kind, documentRow(kind, document))
  }

  async function replace(kind: Kind, document: { id: string }, expected: object | null): Promise<boolean> {
    const row = documentRow(kind, document)
    if (expected === null) return rows.swap(kind, row, null)
    const stored = await rows.get(kind, row.id)
    if (!stored || !isSameJson(openDocument(kind, stored), expected)) return false
    return rows.swap(kind, row, stored)
  }

  return {
    async listRules(): Promise<StoredRules> {
      const { role, policy } = await rows.listBoth()
      return { roles: openDocuments('role', role), policies: openDocuments('policy', policy) }
    },
    getPolicy: id => get('policy', id),
    savePolicy: policy => save('policy', policy),
    replacePolicy: (policy, expected) => replace('policy', policy, expected),
    async deletePolicy(id) {
      await rows.remove('policy', expectId(id, 'id'))
    },
    getRole: id => get('role', id),
    saveRole: role => save('role', role),
    replaceRole: (role, expected) => replace('role', role, expected),
    // Assignments go first, so that a crash leaves none behind, and again after, for those made in between.
    async deleteRole(id) {
      await revokeFromAll(expectId(id, 'id'))
      await rows.remove('role', id)
      await revokeFromAll(id)
    },
  }
}
