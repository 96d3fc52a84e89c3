// A slow evaluator that follows docs/stored-rules.md line by line, and shares no code with the engine.
import { U, and, asData, compare, eq, not, or } from '../core/oracle.ts'

/** What a field of a list is: of no type, so that every test of it is unknown. */
const MISTAKE = Symbol()

const follow = (path, request) => path.split('.').reduce((value, key) => Array.isArray(value) ? MISTAKE : typeof value === 'object' ? value?.[key] : undefined, request)

function operandOf(written, request) {
  if (typeof written === 'string' && written.startsWith('$')) return asData(follow(written.slice(1), request))
  return Array.isArray(written) ? { value: written, items: written.map(item => operandOf(item, request)) } : { value: written, literal: true }
}

const NEGATED = { neq: 'eq', nin: 'in', not_contains: 'contains', not_exists: 'exists' }

function test(operator, field, operand) {
  if (operator in NEGATED) return not(test(NEGATED[operator], field, operand))
  if (field === MISTAKE && (operand.items ?? [operand]).some(item => item.literal && item.value === null)) return U
  switch (operator) {
    case 'exists': return field === MISTAKE ? U : field != null
    case 'in':
      if (!Array.isArray(field)) return compare('in', field, operand)
      return compare('hasSome', field, { ...operand, items: operand.items?.filter(item => !item.literal || item.value !== null) })
    case 'contains': return compare(typeof field === 'string' ? 'contains' : 'has', field, operand)
    case 'starts_with': return compare('startsWith', field, operand)
    case 'ends_with': return compare('endsWith', field, operand)
    case 'superset_of': return compare('hasEvery', field, operand)
    case 'subset_of': return !operand.items ? U : field == null ? false : !Array.isArray(field) ? U : and(field.map(item => or(operand.items.map(one => eq(item, one)))))
    case 'matches': return field == null ? false : typeof field === 'string' ? new RegExp(operand.value).test(field) : U
    default: return compare(operator, field, operand)
  }
}

function holds(condition, request) {
  if (condition.field) return test(condition.operator, follow(condition.field, request), operandOf(condition.value, request))
  const values = Object.values(condition)[0].map(part => holds(part, request))
  return condition.all ? and(values) : condition.any ? or(values) : not(or(values))
}

const matches = (pattern, name) => pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : pattern === name
const covers = (pattern, name) => matches(pattern, name) || name.startsWith(`${pattern}.`) || name.startsWith(`${pattern}:`)
const allows = (pattern, action) => matches(pattern, action) || (action === 'read' && pattern === 'manage')

const PICKS = {
  'deny-overrides': rules => rules.find(rule => rule.effect === 'deny') ?? rules[0],
  'allow-overrides': rules => rules.find(rule => rule.effect === 'allow') ?? rules[0],
  'first-match': rules => rules[0],
  'highest-priority': rules => PICKS['deny-overrides'](rules.filter(rule => rules.every(other => other.priority <= rule.priority))),
}

function verdictOf({ targets, rules, algorithm }, request) {
  const { action, resource: { type }, subject } = request
  const targeted = (names, fits) => !names?.length || names.some(fits)
  if (!targeted(targets.actions, name => matches(name, action)) || !targeted(targets.resources, name => matches(name, type)) || !targeted(targets.roles, name => subject.roles.includes(name))) return {}
  const about = rules.filter(rule => rule.resources.some(name => covers(name, type)) && rule.actions.some(name => (rule.effect === 'allow' ? allows : matches)(name, action)))
  const counting = about.filter(rule => rule.effect === 'allow' ? holds(rule.conditions, request) === true : holds(rule.conditions, request) !== false)
  const rule = PICKS[algorithm](counting)
  return { rule, objects: rule ? rule.effect === 'deny' : about.some(({ effect }) => effect === 'allow') }
}

export function decide({ roles, policies, assigned, attributes, requireRole }, { action, resource, environment, scope }) {
  const within = ({ scope: limit }) => limit === undefined || limit === scope
  const reach = (id) => {
    const role = roles.find(one => one.id === id)
    return !role ? [id] : within(role) ? [id, ...role.inherits.flatMap(reach)] : []
  }
  const held = [...new Set(assigned.filter(within).flatMap(({ role }) => reach(role)))]
  const request = { action, resource, environment, scope, subject: { id: 'u1', roles: held, attributes } }

  const verdicts = policies.map(policy => ({ policy: policy.id, ...verdictOf(policy, request) }))
  const objection = verdicts.find(verdict => verdict.objects)
  if (objection) return { allowed: false, policy: objection.policy, rule: objection.rule?.id }
  const granted = roles.filter(role => held.includes(role.id)).flatMap(role => role.permissions).some(permission =>
    within(permission) && allows(permission.action, action) && covers(permission.resource, resource.type) && holds(permission.conditions ?? { all: [] }, request) === true)
  if (granted) return { allowed: true }
  const standIn = requireRole ? undefined : verdicts.find(verdict => verdict.rule)
  return { allowed: !!standIn, policy: standIn?.policy, rule: standIn?.rule.id }
}
