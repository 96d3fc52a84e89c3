import { createTenantCatalog } from '../catalog/catalog'
import { Actor } from '../delegation/actor'
import { readAssignments } from '../loading/assignments'
import type { Policy, Role } from '../types'
import type { AdminCall } from './call'
import { countsIn, ownRules } from './shelf'

/** The tenant's roles and policies that a call would save. */
export interface Proposal {
  readonly roles?: readonly Role[]
  readonly policies?: readonly Policy[]
}

function withSaved<Document extends { id: string }>(stored: readonly Document[], saved: readonly Document[] = []): Document[] {
  return [...new Map([...stored, ...saved].map(document => [document.id, document])).values()]
}

/** The user behind a call, if it has one. Nothing comes from a cache, since they may have just lost a role. */
export async function actorOf(call: AdminCall, proposal?: Proposal): Promise<Actor | undefined> {
  const { tenant, adapter } = call
  if (tenant?.actor === undefined) return undefined
  const { scope, actor: id } = tenant
  const [shared, own, assignments, attributes] = await Promise.all([
    call.readShared(() => call.store.freshCatalog()),
    ownRules(call, scope),
    call.readShared(() => readAssignments(adapter, id)),
    call.readShared(() => adapter.getSubjectAttributes(id)),
  ])
  const before = createTenantCatalog(shared, scope, own)
  const proposed = proposal && { roles: withSaved(own.roles, proposal.roles), policies: withSaved(own.policies, proposal.policies) }
  const after = proposed ? createTenantCatalog(shared, scope, proposed) : before
  const actor = { id, assignments: assignments.filter(held => countsIn(held, scope)), attributes }
  return new Actor({ scope, before, after, actor })
}
