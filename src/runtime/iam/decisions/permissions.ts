import { AccessError } from '../../core'
import { permissionKey } from '../../core/internal'
import { unloadedSubject } from './evaluator'
import type { Evaluator } from './evaluator'
import type { Environment, PermissionCheck, PermissionMap } from '../types'

const textOf = ({ scope, action, resource, resourceId, attributes }: PermissionCheck): string =>
  JSON.stringify([scope, action, resource, resourceId, attributes], (_, value) => typeof value === 'bigint' ? `${value}n` : value)

function byKey(checks: readonly PermissionCheck[]): Map<string, PermissionCheck> {
  const keyed = new Map<string, PermissionCheck>()
  for (const check of checks) {
    const key = permissionKey(check.action, check.resource, check.resourceId ?? undefined, check.scope ?? undefined)
    if (keyed.has(key) && textOf(keyed.get(key)!) !== textOf(check)) {
      throw new AccessError('invalid-input', `Two different checks have the key "${key}", so one answer would hide the other. Ask them in separate calls.`)
    }
    keyed.set(key, check)
  }
  return keyed
}

/** Answers a batch from one load of the subject. */
export async function permissionsOf(evaluator: Evaluator, subjectId: unknown, checks: readonly PermissionCheck[], environment?: Environment): Promise<PermissionMap> {
  const keyed = byKey(checks)
  const loaded = await evaluator.load(subjectId).catch(error => void evaluator.report(error, unloadedSubject(subjectId)))
  const answers: [string, boolean][] = []
  for (const [key, { action, resource: type, resourceId: id, attributes, scope }] of keyed) {
    const resource = { type, id, attributes: attributes === undefined ? {} : attributes }
    const knowledge = attributes !== undefined ? 'loaded' : id == null ? 'some' : 'unloaded'
    answers.push([key, !!loaded && (await evaluator.evaluate(loaded, { action, resource, environment, scope }, knowledge, true)).decision.allowed])
  }
  return Object.fromEntries(answers)
}
