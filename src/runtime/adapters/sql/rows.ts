// What the adapters for SQL share.
import { AccessError } from '../../core'
import { EXPIRING_FORMAT, rolesUsedBy } from '../../iam/internal'
import type { AssignmentRow, HolderRow, Kind, Row, Rows } from '../../iam/internal'

export interface ExpiryRow {
  subjectId: string
  roleId: string
  scope: string
  expiresAt: string
}

export interface ExpiryTable {
  of(subjectIds: string[]): PromiseLike<ExpiryRow[]>
  put(row: ExpiryRow): PromiseLike<unknown>
}

/** SQLite on D1 takes 100 parameters. */
export const MAX_PARAMETERS = 100

const keyOf = ({ subjectId, roleId, scope }: Omit<ExpiryRow, 'expiresAt'>): string => JSON.stringify([subjectId, roleId, scope])

/**
 * The table of assignments has no column for an expiry, so the times are in a table of their own. The assignment's
 * format says whether its time counts. A time is written first and never removed, so none can be missing.
 */
export function withExpiries(rows: Rows, expiries: ExpiryTable): Rows {
  async function withTimes(held: HolderRow[]): Promise<HolderRow[]> {
    const subjectIds = [...new Set(held.filter(row => row.format === EXPIRING_FORMAT).map(row => row.subjectId))]
    const times = new Map<string, string>()
    for (let start = 0; start < subjectIds.length; start += MAX_PARAMETERS) {
      const found = await expiries.of(subjectIds.slice(start, start + MAX_PARAMETERS))
      for (const row of found) times.set(keyOf(row), row.expiresAt)
    }
    return times.size ? held.map(row => ({ ...row, expiresAt: times.get(keyOf(row)) })) : held
  }

  return {
    ...rows,
    assignments: async subjectId => withTimes((await rows.assignments(subjectId)).map(row => ({ ...row, subjectId }))),
    holders: async (roleId, range) => withTimes(await rows.holders(roleId, range)),
    allAssignments: async () => withTimes(await rows.allAssignments()),
    async assign(subjectId, { expiresAt, ...row }: AssignmentRow) {
      if (expiresAt !== undefined) await expiries.put({ subjectId, roleId: row.roleId, scope: row.scope, expiresAt })
      await rows.assign(subjectId, row)
    },
  }
}

/** A row of another kind is from a later release, and could be a deny. As a policy, it is refused. */
export function byKind(rows: readonly (Row & { kind: string })[]): Record<Kind, Row[]> {
  return { role: rows.filter(({ kind }) => kind === 'role'), policy: rows.filter(({ kind }) => kind !== 'role') }
}

/** Of the rows that a search for the role's id found, the scope of one that really uses it. */
export function scopeUsing(roleId: string, rows: readonly (Row & { scope: string })[]): string | undefined {
  return rows.find(row => rolesUsedBy(row).includes(roleId))?.scope
}

/** A column that ignores case, such as one of `citext` or `COLLATE NOCASE`, gives one subject another's rows. */
export function expectOwnRows<Found extends object>(rows: Found[], asked: object): Found[] {
  for (const [field, value] of Object.entries(asked)) {
    if (value === undefined || rows.every(row => Reflect.get(row, field) === value)) continue
    throw new AccessError('corrupt-store', `Asked for the ${field} ${JSON.stringify(value)}, the database gave a row `
      + 'with another. Give that column a type and a collation that compare text exactly.')
  }
  return rows
}
