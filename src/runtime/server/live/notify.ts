import { live } from '#nuxt-can/server'
import { checkKeys, refuse } from '../../core/internal'
import type { Invalidation } from '../../iam'
import { STORE, idAsText, idProblem } from '../../iam/internal'
import type { Store } from '../../iam/internal'
import { serverAccess } from '../access'
import { listenToOtherServers, tellOtherServers } from './invalidator'
import { announce } from './streams'

type Id = string | number | bigint

export interface ChangedAccess {
  /** The `id` of the one user whose access has changed. */
  subjectId?: Id
  /** The tenant whose members' access has changed. */
  scope?: Id
}

const PLACE = 'notifyAccessChanged()'

/** A key that is there must have a value, or an id that failed to load would tell everybody. */
function idIn(changed: ChangedAccess, key: keyof ChangedAccess): string | undefined {
  if (!(key in changed)) return undefined
  const id = idAsText(changed[key])
  const problem = idProblem(id)
  if (problem) refuse('invalid-input', PLACE, `${key} is no id. ${problem} If you mean every one, leave it out.`)
  return id as string
}

function invalidationOf(changed: ChangedAccess): Invalidation {
  checkKeys(changed, ['subjectId', 'scope'], 'invalid-input', PLACE)
  const subjectId = idIn(changed, 'subjectId')
  // With a user, a scope narrows nothing: all of that user's tabs refresh.
  if (subjectId !== undefined) return { kind: 'subject', id: subjectId }
  const scope = idIn(changed, 'scope')
  return scope === undefined ? { kind: 'all' } : { kind: 'tenant', id: scope }
}

/**
 * Has the open pages of a user, of a tenant's members, or of everybody load their permissions again.
 * Call it once the change is stored. It rejects only on a wrong argument.
 */
export async function notifyAccessChanged(changed: ChangedAccess = {}): Promise<void> {
  const what = invalidationOf(changed)
  const store = (serverAccess().policy as { [STORE]?: Store })[STORE]
  if (store) return store.invalidate(what)
  // A subscription is also what sends a message again that did not go out.
  if (live) listenToOtherServers()
  await tellOtherServers(what)
  announce({ what })
}
