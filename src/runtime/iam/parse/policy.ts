import type { ConditionNode } from '../../core'
import { isList } from '../../core/internal'
import type { CombiningAlgorithm, Effect, Rule } from '../types'
import { parseGroup } from './condition'
import type { Place } from './place'
import type { Needs } from './terms'

export interface ParsedRule {
  written: Rule
  effect: Effect
  priority: number
  actions: readonly string[]
  resources: readonly string[]
  condition: ConditionNode
}

export interface ParsedPolicy {
  id: string
  algorithm: CombiningAlgorithm
  rules: ParsedRule[]
  /** An empty list sets no limit. */
  targets: Record<'actions' | 'resources' | 'roles', string[]>
}

const ALGORITHMS = ['deny-overrides', 'allow-overrides', 'first-match', 'highest-priority'] as const

const readPattern = (name: unknown, place: Place): string | undefined => place.pattern(name)

function parseRule(written: unknown, place: Place, needs: Needs, ids: Set<string | undefined>): ParsedRule | undefined {
  const rule = place.object(written, ['id', 'effect', 'description', 'priority', 'actions', 'resources', 'conditions', 'metadata'])
  if (!rule) return undefined
  const id = place.at('id').id(rule.id)
  if (id && ids.has(id)) place.at('id').warn('DUPLICATE_RULE_ID', `Another rule has the id "${id}". Both count, but decisions cannot tell them apart.`)
  ids.add(id)
  place.notes(rule)
  const names = (key: string): string[] => {
    if (isList(rule[key]) && !rule[key].length) place.at(key).error('EMPTY_LIST', 'The list is empty. Name at least one, or "*" for all.')
    return place.at(key).list(rule[key], readPattern)
  }
  return {
    written: written as Rule,
    effect: place.at('effect').oneOf(rule.effect, ['allow', 'deny'], 'INVALID_EFFECT')!,
    priority: place.at('priority').number(rule.priority)!,
    actions: names('actions'),
    resources: names('resources'),
    condition: parseGroup(rule.conditions, place.at('conditions'), needs),
  }
}

function parseTargets(written: unknown, place: Place): ParsedPolicy['targets'] {
  const targets = place.object(written ?? {}, ['actions', 'resources', 'roles']) ?? {}
  const names = (key: string, read: typeof readPattern): string[] => {
    if (isList(targets[key]) && !targets[key].length) place.at(key).warn('EMPTY_TARGET', `The list is empty, so the policy applies to all ${key}.`)
    return place.at(key).list(targets[key] ?? [], read)
  }
  const readRole: typeof readPattern = (role, at) => role === '*' ? at.error('INVALID_ID', 'Roles have no wildcard. For every role, leave the list out.') : at.id(role)
  return { actions: names('actions', readPattern), resources: names('resources', readPattern), roles: names('roles', readRole) }
}

/** Undefined if the policy has any error. */
export function parsePolicy(written: unknown, place: Place, needs: Needs): ParsedPolicy | undefined {
  const policy = place.object(written, ['id', 'name', 'description', 'version', 'algorithm', 'rules', 'targets'])
  if (!policy) return undefined
  const id = place.at('id').id(policy.id)!
  place.at('name').text(policy.name)
  place.notes(policy)
  if (policy.version != null) place.at('version').number(policy.version)
  const algorithm = place.at('algorithm').oneOf(policy.algorithm, ALGORITHMS, 'INVALID_ALGORITHM')!
  const ids = new Set<string | undefined>()
  const rules = place.at('rules').list(policy.rules, (rule, at) => parseRule(rule, at, needs, ids))
  const targets = parseTargets(policy.targets, place.at('targets'))
  return place.valid ? { id, algorithm, rules, targets } : undefined
}
