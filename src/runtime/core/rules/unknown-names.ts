import { didYouMean } from '../base/nearest'
import { covers, isWildcard } from './names'
import type { Rule } from './rule'

/** Each resource with its actions. */
export type DeclaredPermissions = Readonly<Record<string, readonly string[]>>

/** The names in a policy, before `implies` has widened its rules. */
export interface WrittenNames {
  readonly rules: readonly Pick<Rule, 'id' | 'actions' | 'resources'>[]
  readonly implies: ReadonlyMap<string, readonly string[]>
  readonly schemas: readonly string[]
}

/** A sentence for each name that is not declared. No check asks about such a name, so a deny of it stops nothing. */
export function findUnknownNames({ rules, implies, schemas }: WrittenNames, declared: DeclaredPermissions): string[] {
  const resources = Object.keys(declared)

  function checkResource(place: string, resource: string): string[] {
    if (isWildcard(resource) || resources.includes(resource)) return []
    return [`${place} names the resource "${resource}".${didYouMean(resource, resources)}`]
  }

  function checkActions(place: string, actions: readonly string[], resource: string): string[] {
    const covered = resources.filter(name => covers([resource], name))
    const known = (covered.length ? covered : resources).flatMap(name => declared[name]!)
    return actions
      .filter(action => !isWildcard(action) && !known.includes(action) && !implies.has(action))
      .map(action => `${place} names the action "${action}" on "${resource}".${didYouMean(action, known)}`)
  }

  return [
    ...rules.flatMap(rule => rule.resources.flatMap(resource => [
      // An engine's key covers what lies below it, and then need not be declared itself.
      ...resources.some(name => covers(rule.resources, name)) ? [] : checkResource(rule.id, resource),
      ...checkActions(rule.id, rule.actions, resource),
    ])),
    ...[...implies].flatMap(([action, implied]) => checkActions(`implies.${action}`, implied, '*')),
    ...schemas.flatMap(resource => checkResource('schemas', resource)),
  ]
}
