import { isSameJson } from './data'

const MAX_READS = 10

interface Readers<Roles, Policies> {
  roles: () => Roles | PromiseLike<Roles>
  policies: () => Policies | PromiseLike<Policies>
}

/**
 * Reads roles and policies as they were at one moment, from a store that gives them apart: it reads them in turn until
 * one is as it was before the other was read. `earlier` are policies from before this call. Without them one read of
 * each is taken, and roles come first, so that a grant is never seen without a deny that was saved before it.
 */
export async function readInStep<Roles, Policies>(
  read: Readers<Roles, Policies>,
  earlier?: Policies,
): Promise<{ roles: Roles, policies: Policies }> {
  let roles: Roles = await read.roles()
  let policies: Policies = await read.policies()
  let before = earlier ?? policies
  for (let reads = 2; reads < MAX_READS; reads += 2) {
    if (before === policies || isSameJson(before, policies)) return { roles, policies }
    const laterRoles: Roles = await read.roles()
    if (isSameJson(roles, laterRoles)) return { roles, policies }
    roles = laterRoles
    before = policies
    policies = await read.policies()
  }
  throw new Error('roles and policies both kept changing while they were read')
}
