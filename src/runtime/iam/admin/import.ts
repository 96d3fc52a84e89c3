import { mapInBatches } from '../base/batches'
import { ValidationError } from '../base/errors'
import { Place } from '../parse/place'
import type { Invalidation, Role } from '../types'
import { actorOf } from './actor'
import { assigning, reachOf } from './assignments'
import { merging } from './attributes'
import type { AdminCall, Write } from './call'
import { readImport } from './import-input'
import { planImport } from './import-plan'
import type { ImportPlan, RuleUpdates, Update } from './import-plan'
import { policyShelf, roleShelf } from './shelf'

/** Past this, one message that drops everything is cheaper than one for each. */
const MAX_INVALIDATIONS = 100

function expectValid(place: Place): void {
  if (!place.valid) throw new ValidationError('invalid-input', 'The import', place.issues)
}

async function expectActorMay(call: AdminCall, { rules, assignments }: ImportPlan): Promise<void> {
  const roles = rules.flatMap(updates => updates.roles.map(({ after }) => after))
  const policies = rules.flatMap(updates => updates.policies.map(({ after }) => after))
  const actor = await actorOf(call, { roles, policies })
  if (!actor) return
  for (const { id } of roles) actor.expectMayChangeRole(id)
  for (const { id } of policies) actor.expectMayChangePolicy(id)
  for (const { before, after } of assignments) actor.expectMayAssign(after, reachOf([before, after]))
}

/** The roles in groups, each of which inherits only from the groups before it. */
function inGenerations(updates: readonly Update<Role>[]): Update<Role>[][] {
  const byId = new Map(updates.map(update => [update.after.id, update]))
  const depths = new Map<string, number>()
  function depthOf(id: string): number {
    const parents = byId.get(id)?.after.inherits
    if (!byId.has(id)) return -1
    if (!depths.has(id)) depths.set(id, (parents ?? []).reduce((depth, parent) => Math.max(depth, depthOf(parent) + 1), 0))
    return depths.get(id)!
  }
  const generations: Update<Role>[][] = []
  for (const update of updates) {
    const depth = depthOf(update.after.id)
    generations[depth] ??= []
    generations[depth].push(update)
  }
  return generations
}

/** The writes in steps. What can refuse comes before what grants, and a parent before its heirs. */
function stepsOf(call: AdminCall, plan: ImportPlan): Write[][] {
  const savingPolicies = ({ scope, policies }: RuleUpdates): Write[] =>
    policies.map(({ before, after }) => policyShelf(call, scope).saving(after, before))
  function savingRoles(owners: readonly RuleUpdates[]): Write[][] {
    const steps: Write[][] = []
    for (const { scope, roles } of owners) {
      inGenerations(roles).forEach((generation, depth) => {
        steps[depth] ??= []
        for (const { before, after } of generation) steps[depth].push(roleShelf(call, scope).saving(after, before))
      })
    }
    return steps
  }
  return [
    plan.rules.flatMap(savingPolicies),
    plan.attributes.map(({ subjectId, before, after }) => merging(call, subjectId, after, before)),
    ...savingRoles(plan.rules.filter(({ scope }) => scope === undefined)),
    ...savingRoles(plan.rules.filter(({ scope }) => scope !== undefined)),
    plan.assignments.map(({ before, after }) => assigning(call, after, before)),
  ]
}

function staleAfter(call: AdminCall, { rules, assignments, attributes }: ImportPlan): Invalidation[] {
  const subjectIds = new Set([...assignments.map(({ after }) => after.subjectId), ...attributes.map(({ subjectId }) => subjectId)])
  const stale: Invalidation[] = [
    ...rules.map(({ scope, roles }) => (roles.length ? roleShelf : policyShelf)(call, scope).stale),
    ...[...subjectIds].map((id): Invalidation => ({ kind: 'subject', id })),
  ]
  const dropsAll = stale.some(({ kind }) => kind === 'all') || (!call.tenant && stale.length > MAX_INVALIDATIONS)
  return dropsAll ? [{ kind: 'all' }] : stale
}

export async function importData(call: AdminCall, data: unknown): Promise<void> {
  const place = new Place()
  const imported = readImport(call, data, place)
  expectValid(place)
  const plan = await planImport(call, imported)
  expectValid(place)
  await expectActorMay(call, plan)
  await call.write(staleAfter(call, plan), async (write) => {
    for (const step of stepsOf(call, plan)) await mapInBatches(step, write)
  })
}
