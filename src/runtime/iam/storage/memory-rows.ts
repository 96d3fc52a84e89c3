import { getOrCreate } from '../../core/internal'
import { mentionOf, rolesUsedBy } from './documents'
import type { HolderRow, Row } from './format'
import { order } from './rows'
import type { AssignmentRows, DocumentRows, HolderRange, Kind, Rows, TenantRows } from './rows'

type Documents = Record<Kind, Map<string, Row>>

const noDocuments = (): Documents => ({ policy: new Map(), role: new Map() })

/** `written` is called in place of `read` for a write, and may create the maps. */
function documentRows(read: () => Documents | undefined, written: () => Documents): DocumentRows {
  const list = (kind: Kind): Row[] => [...read()?.[kind].values() ?? []]
  return {
    listBoth: () => ({ role: list('role'), policy: list('policy') }),
    get: (kind, id) => read()?.[kind].get(id),
    put: (kind, row) => written()[kind].set(row.id, row),
    swap(kind, row, expected) {
      const isExpected = read()?.[kind].get(row.id)?.data === expected?.data
      if (isExpected) written()[kind].set(row.id, row)
      return isExpected
    },
    remove: (kind, id) => read()?.[kind].delete(id),
  }
}

function tenantRows(): TenantRows {
  const tenants = new Map<string, Documents>()
  return {
    of: scope => documentRows(() => tenants.get(scope), () => getOrCreate(tenants, scope, noDocuments)),
    scopes: () => [...tenants].flatMap(([scope, { role, policy }]) => role.size || policy.size ? [scope] : []),
    findUsing(roleId) {
      const mention = mentionOf(roleId)
      const uses = (row: Row): boolean => (row.id === roleId || row.data.includes(mention)) && rolesUsedBy(row).includes(roleId)
      return [...tenants].find(([, { role }]) => [...role.values()].some(uses))?.[0]
    },
  }
}

type Position = NonNullable<HolderRange['after']>

const byPosition = (a: Position, b: Position): number => order(a.scope, b.scope) || order(a.subjectId, b.subjectId)

function assignmentRows(): AssignmentRows {
  const keyOf = ({ roleId, scope }: Pick<HolderRow, 'roleId' | 'scope'>): string => JSON.stringify([roleId, scope])
  const bySubject = new Map<string, Map<string, HolderRow>>()
  /** By the key of a role and a scope, and then by subject. */
  const byRole = new Map<string, Map<string, HolderRow>>()
  const all = (): HolderRow[] => [...bySubject.values()].flatMap(held => [...held.values()])

  function holdersOf(roleId: string, scope: string | undefined): HolderRow[] {
    if (scope === undefined) return all().filter(row => row.roleId === roleId)
    return [...byRole.get(keyOf({ roleId, scope }))?.values() ?? []]
  }

  function remove(row: HolderRow): void {
    for (const [index, outer, inner] of [[bySubject, row.subjectId, keyOf(row)], [byRole, keyOf(row), row.subjectId]] as const) {
      index.get(outer)!.delete(inner)
      if (!index.get(outer)!.size) index.delete(outer)
    }
  }

  return {
    assignments: subjectId => [...bySubject.get(subjectId)?.values() ?? []],
    holders: (roleId, { scope, after, limit }) =>
      holdersOf(roleId, scope).filter(row => !after || byPosition(row, after) > 0).sort(byPosition).slice(0, limit),
    allAssignments: all,
    assign(subjectId, given) {
      const row = { ...given, subjectId }
      getOrCreate(bySubject, subjectId, () => new Map()).set(keyOf(row), row)
      getOrCreate(byRole, keyOf(row), () => new Map()).set(subjectId, row)
    },
    revoke(subjectId, roleId, scope) {
      const held = [...bySubject.get(subjectId)?.values() ?? []]
      held.filter(row => row.roleId === roleId && (scope === undefined || row.scope === scope)).forEach(remove)
    },
    revokeFromAll: (roleId, scope) => holdersOf(roleId, scope).forEach(remove),
  }
}

export function memoryRows(): Rows {
  const shared = noDocuments()
  const attributes = new Map<string, Map<string, Row>>()
  return {
    ...documentRows(() => shared, () => shared),
    ...assignmentRows(),
    list: kind => [...shared[kind].values()],
    tenants: tenantRows(),
    attributes: subjectId => [...attributes.get(subjectId)?.values() ?? []],
    allAttributes: () => [...attributes].flatMap(([subjectId, rows]) => [...rows.values()].map(row => ({ ...row, subjectId }))),
    putAttributes(subjectId, rows) {
      for (const row of rows) getOrCreate(attributes, subjectId, () => new Map()).set(row.id, row)
    },
  }
}
