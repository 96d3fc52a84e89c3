import { AccessError } from '../../core'
import { isFirstTime, permissionKey } from '../../core/internal'
import { unloadedSubject } from './evaluator'
import type { Evaluator, KnownOfResource } from './evaluator'
import type { Environment, PermissionCheck, PermissionMap } from '../types'

function textOf({ scope, action, resource, resourceId, attributes }: PermissionCheck): string {
  const withBigints = (_: string, value: unknown): unknown => typeof value === 'bigint' ? `${value}n` : value
  return JSON.stringify([scope, action, resource, resourceId, attributes], withBigints)
}

function knownIn({ resourceId, attributes }: PermissionCheck): KnownOfResource {
  if (attributes !== undefined) return 'attributes'
  return resourceId == null ? 'nothing' : 'id'
}

function byKey(checks: readonly PermissionCheck[]): Map<string, PermissionCheck> {
  const keyed = new Map<string, PermissionCheck>()
  for (const check of checks) {
    const key = permissionKey(check.action, check.resource, check.resourceId ?? undefined, check.scope ?? undefined)
    const earlier = keyed.get(key)
    if (earlier && textOf(earlier) !== textOf(check)) {
      throw new AccessError(
        'invalid-input',
        `Two different checks have the key "${key}", so one answer would hide the other. Ask them in separate calls.`,
      )
    }
    keyed.set(key, check)
  }
  return keyed
}

/** Answers a batch from one load for each scope in it. */
export async function permissionsOf(
  evaluator: Evaluator,
  subjectId: unknown,
  checks: readonly PermissionCheck[],
  environment?: Environment,
): Promise<PermissionMap> {
  const keyed = byKey(checks)
  const reported = new Set<string>()
  function report(error: Error): undefined {
    if (isFirstTime(reported, String(error))) evaluator.report(error, unloadedSubject(subjectId))
  }
  const scopes = new Set([...keyed.values()].map(check => check.scope))
  const loads = new Map([...scopes].map(scope => [scope, evaluator.load(subjectId, scope).catch(report)]))

  const answers: [string, boolean][] = []
  for (const [key, check] of keyed) {
    const { action, resource: type, resourceId: id, attributes = {}, scope } = check
    const asked = { action, resource: { type, id, attributes }, environment, scope }
    const loaded = await loads.get(scope)
    const outcome = loaded && await evaluator.evaluate(loaded, asked, { known: knownIn(check), answerOnly: true })
    answers.push([key, outcome?.decision.allowed ?? false])
  }
  return Object.fromEntries(answers)
}
