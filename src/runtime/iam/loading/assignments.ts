import { AccessError } from '../../core'
import { isList } from '../../core/internal'
import { endOf } from '../base/expiry'
import { supports } from '../base/features'
import { expectSubject } from '../catalog/subjects'
import type { Adapter, Assignment, Attributes, Subject } from '../types'

/** Each read is wrapped, or one that throws at once would leave the rejection of another unhandled. */
export function readAll(reads: (() => Promise<unknown>)[]): Promise<unknown[]> {
  return Promise.all(reads.map(async read => read()))
}

const keyOf = (roleId: string, scope: string | undefined): string => JSON.stringify([roleId, scope])

/** What a subject holds now, with the time at which each ends. */
export async function readAssignments(adapter: Adapter, subjectId: string): Promise<Assignment[]> {
  const [roles, scopedRoles, expiries] = await readAll([
    () => adapter.getSubjectRoles(subjectId),
    // An adapter that has the method and gives nothing has failed, so that becomes null, which is refused.
    async () => adapter.getSubjectScopedRoles ? await adapter.getSubjectScopedRoles(subjectId) ?? null : [],
    async () => supports(adapter, 'expiry') ? adapter.getSubjectExpiries(subjectId) : [],
  ])
  const subject = expectSubject({ id: subjectId, roles, scopedRoles, attributes: {} } as Subject)
  const endsOnce = (held: Assignment): boolean => Number.isFinite(endOf(Object(held)))
  if (!isList(expiries) || !(expiries as Assignment[]).every(endsOnce)) {
    throw new AccessError('store-failed', 'The adapter\'s getSubjectExpiries() must give a list of { roleId, scope?, expiresAt }.')
  }

  const ends = new Map((expiries as Assignment[]).map(({ roleId, scope, expiresAt }) => [keyOf(roleId, scope ?? undefined), expiresAt]))
  const assignments: Assignment[] = [
    ...subject.roles.map(roleId => ({ subjectId, roleId })),
    ...subject.scopedRoles!.map(({ role, scope }) => ({ subjectId, roleId: role, scope })),
  ]
  if (!ends.size) return assignments
  const now = Date.now()
  return assignments
    .map((held) => {
      const expiresAt = ends.get(keyOf(held.roleId, held.scope))
      return expiresAt ? { ...held, expiresAt } : held
    })
    .filter(held => endOf(held) > now)
}

export function subjectWith(id: string, assignments: readonly Assignment[], attributes: Attributes): Subject {
  return expectSubject({
    id,
    roles: assignments.filter(({ scope }) => scope === undefined).map(({ roleId }) => roleId),
    scopedRoles: assignments.flatMap(({ roleId, scope }) => scope === undefined ? [] : [{ role: roleId, scope }]),
    attributes,
  })
}
