// Assignments as rows, and back.
import { AccessError } from '../../core'
import { isInstant, isList, isText } from '../../core/internal'
import { rejectInput } from '../base/errors'
import { expiryProblem, expiryText, isCurrent } from '../base/expiry'
import { expectAssignment, expectId, idProblem } from '../base/ids'
import type { Assignment, Holder, HolderPage, HolderQuery } from '../types'
import { EXPIRING_FORMAT, FORMAT, expectFormat } from './format'
import type { AssignmentRow, HolderRow } from './format'
import type { HolderRange, Rows } from './rows'

export function assignmentRow(subjectId: string, roleId: string, ...scope: [scope?: string]): AssignmentRow {
  expectAssignment(subjectId, roleId, ...scope)
  return { roleId, scope: scope[0] ?? '', format: FORMAT }
}

export function expiringRow(assignment: Assignment): AssignmentRow {
  const { subjectId, roleId, expiresAt } = assignment
  const problem = expiryProblem(expiresAt)
  if (problem) rejectInput('expiresAt', problem)
  const row = 'scope' in assignment ? assignmentRow(subjectId, roleId, assignment.scope) : assignmentRow(subjectId, roleId)
  return { ...row, format: EXPIRING_FORMAT, expiresAt: expiryText(expiresAt) }
}

export function openAssignment({ subjectId, roleId, scope, format, expiresAt }: HolderRow): Assignment {
  const assignment = scope === '' ? { subjectId, roleId } : { subjectId, roleId, scope }
  if (format === FORMAT) return assignment
  const name = `The stored assignment of ${JSON.stringify(roleId)} to ${JSON.stringify(subjectId)}`
  expectFormat(format, name, EXPIRING_FORMAT)
  if (isInstant(expiresAt)) return { ...assignment, expiresAt }
  throw new AccessError('corrupt-store', `${name} expires, but its time cannot be found. `
    + 'Give this adapter the tables for tenants, or assign the role again, or revoke it.')
}

const cursorOf = ({ scope = '', subjectId }: Holder): string => JSON.stringify([scope, subjectId])

function parseCursor(cursor: string): HolderRange['after'] {
  let parts: unknown
  try {
    parts = JSON.parse(cursor)
  }
  catch {
    // Refused below.
  }
  const [scope, subjectId] = isList(parts) ? parts : []
  const isScope = isText(scope) && (scope === '' || !idProblem(scope))
  if (!isScope || idProblem(subjectId)) rejectInput('after', 'Expected the `next` of an earlier page.')
  return { scope, subjectId: subjectId as string }
}

export async function holderPage(rows: Rows, roleId: string, query: HolderQuery): Promise<HolderPage> {
  const { limit } = query
  // One more than the limit, which shows whether there is another page.
  const range: HolderRange = {
    scope: 'scope' in query ? expectId(query.scope, 'scope') : undefined,
    after: query.after === undefined ? undefined : parseCursor(query.after),
    limit: limit + 1,
  }
  const found: Holder[] = []
  for (let hasMore = true; hasMore && found.length <= limit;) {
    const batch = await rows.holders(expectId(roleId, 'roleId'), range)
    found.push(...batch.map(openAssignment).filter(isCurrent).map(({ roleId: _, ...holder }) => holder))
    hasMore = batch.length === range.limit
    range.after = batch.at(-1)
  }
  const holders = found.slice(0, limit)
  return found.length > limit ? { holders, next: cursorOf(holders.at(-1)!) } : { holders }
}
