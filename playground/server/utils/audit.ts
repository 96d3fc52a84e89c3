import { isDeepStrictEqual } from 'node:util'
import type { AccessChange, Role } from 'nuxt-can/iam'
import { nameOf } from '#shared/demo'
import { audit } from '../database/schema'
import { grants } from '../rules/grants'
import { db } from './db'

export async function recordChange(change: AccessChange): Promise<void> {
  await db.insert(audit).values({ newsroomId: change.scope, at: new Date(), change })
}

function grantsOnlyIn(role: Role, other: Role): string[] {
  const has = ({ permissions }: Role, grant: object): boolean => permissions.some(own => isDeepStrictEqual(own, grant))
  return Object.entries(grants).filter(([, grant]) => has(role, grant) && !has(other, grant)).map(([name]) => name)
}

/** What was done, to follow the name of who did it. */
export function describeChange({ type, id, before, after }: AccessChange): string {
  if (type === 'assignment' && after) return `gave ${nameOf(id)} the ${after.roleId} role`
  if (type === 'assignment' && before) return `took the ${before.roleId} role from ${nameOf(id)}`
  if (type === 'role' && before && after) {
    const added = grantsOnlyIn(after, before).map(name => `added “${name}” to the ${id} role`)
    const removed = grantsOnlyIn(before, after).map(name => `removed “${name}” from the ${id} role`)
    return [...added, ...removed].join(', ') || `changed the ${id} role`
  }
  return `${after ? 'saved' : 'deleted'} the ${id} ${type}`
}
