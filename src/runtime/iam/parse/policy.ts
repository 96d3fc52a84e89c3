import type { ConditionNode } from '../../core'
import { isList } from '../../core/internal'
import type { CombiningAlgorithm, Effect, Rule } from '../types'
import { parseGroup } from './condition'
import type { Place } from './place'
import type { Usage } from './terms'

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

const RULE_KEYS = ['id', 'effect', 'description', 'priority', 'actions', 'resources', 'conditions', 'metadata']

const readPattern = (name: unknown, place: Place): string | undefined => place.pattern(name)

function readRole(role: unknown, place: Place): string | undefined {
  if (role === '*') return place.error('INVALID_ID', 'Roles have no wildcard. For every role, leave the list out.')
  return place.id(role)
}

function parseRule(written: unknown, place: Place, usage: Usage, ids: Set<string | undefined>): ParsedRule | undefined {
  const rule = place.object(written, RULE_KEYS)
  if (!rule) return undefined
  const id = place.at('id').id(rule.id)
  if (id && ids.has(id)) {
    place.at('id').warn(
      'DUPLICATE_RULE_ID',
      `Another rule has the id "${id}". Both count, but decisions cannot tell them apart.`,
    )
  }
  ids.add(id)
  place.notes(rule)
  const names = (key: string): string[] => {
    if (isList(rule[key]) && !rule[key].length) {
      place.at(key).error('EMPTY_LIST', 'The list is empty. Name at least one, or "*" for all.')
    }
    return place.at(key).list(rule[key], readPattern)
  }
  return {
    written: written as Rule,
    effect: place.at('effect').oneOf(rule.effect, ['allow', 'deny'], 'INVALID_EFFECT')!,
    priority: place.at('priority').number(rule.priority)!,
    actions: names('actions'),
    resources: names('resources'),
    condition: parseGroup(rule.conditions, place.at('conditions'), usage),
  }
}

function parseTargets(written: unknown, place: Place): ParsedPolicy['targets'] {
  const targets = place.object(written ?? {}, ['actions', 'resources', 'roles']) ?? {}
  const names = (key: string, read: typeof readPattern): string[] => {
    if (isList(targets[key]) && !targets[key].length) {
      place.at(key).warn('EMPTY_TARGET', `The list is empty, so the policy applies to all ${key}.`)
    }
    return place.at(key).list(targets[key] ?? [], read)
  }
  return {
    actions: names('actions', readPattern),
    resources: names('resources', readPattern),
    roles: names('roles', readRole),
  }
}

/** Undefined if the policy has any error. */
export function parsePolicy(written: unknown, place: Place, usage: Usage): ParsedPolicy | undefined {
  const policy = place.object(written, ['id', 'name', 'description', 'version', 'algorithm', 'rules', 'targets'])
  if (!policy) return undefined
  const id = place.at('id').id(policy.id)!
  place.at('name').text(policy.name)
  place.notes(policy)
  if (policy.version != null) place.at('version').number(policy.version)
  const algorithm = place.at('algorithm').oneOf(policy.algorithm, ALGORITHMS, 'INVALID_ALGORITHM')!
  const ids = new Set<string | undefined>()
  const rules = place.at('rules').list(policy.rules, (rule, at) => parseRule(rule, at, usage, ids))
  const targets = parseTargets(policy.targets, place.at('targets'))
  return place.valid ? { id, algorithm, rules, targets } : undefined
}
