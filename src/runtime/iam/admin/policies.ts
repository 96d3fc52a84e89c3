import { ValidationError } from '../base/errors'
import type { Policy } from '../types'
import { actorOf } from './actor'
import type { AdminCall } from './call'
import { detached, expectedBySave, textOf } from './input'
import { auditedBefore, policyShelf } from './shelf'
import { validatePolicy } from './validate'

export async function savePolicy(call: AdminCall, given: Policy, options: unknown): Promise<void> {
  const expected = expectedBySave<Policy>(options)
  const { valid, issues } = validatePolicy(given)
  if (!valid) throw new ValidationError('invalid-policy', 'The policy', issues)
  const policy = detached(given, 'policy')
  const shelf = policyShelf(call, call.tenant?.scope)

  const actor = await actorOf(call, { policies: [policy] })
  actor?.expectMayChangePolicy(policy.id)
  const before = await auditedBefore(call, shelf, policy.id)
  await call.write([shelf.stale], write => write(shelf.saving(policy, before, expected)))
}

export async function deletePolicy(call: AdminCall, given: unknown): Promise<void> {
  const id = textOf(given, 'id')
  const shelf = policyShelf(call, call.tenant?.scope)

  const actor = await actorOf(call)
  actor?.expectMayChangePolicy(id)
  const before = await auditedBefore(call, shelf, id)
  await call.write([shelf.stale], write => write(shelf.deleting(id, before)))
}
