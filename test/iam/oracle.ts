// A slow evaluator that follows docs/stored-rules.md line by line, and shares no code with the engine.
import { U, UNREADABLE, and, asData, compare, eq, not, or, read, readOperand } from '../core/oracle.ts'

/** What a field of a list is: of no type, so that every test of it is unknown. */
const MISTAKE = Symbol()

const follow = (path, request) => path.split('.').reduce((value, key) => Array.isArray(value) ? MISTAKE : typeof value === 'object' ? value?.[key] : undefined, request)

const IDS = ['subject.id', 'resource.id', 'scope']

function operandOf(written, request) {
  if (typeof written === 'string' && written.startsWith('$')) {
    const value = follow(written.slice(1), request)
    const isNobody = value === null && request.strict && request.effect === 'allow'
    return { ...asData(isNobody ? UNREADABLE : value), id: IDS.includes(written.slice(1)) }
  }
  return Array.isArray(written) ? { value: written, items: written.map(item => operandOf(item, request)) } : { value: written, literal: true }
}

const NEGATED = { neq: 'eq', nin: 'in', not_contains: 'contains', not_exists: 'exists' }

function test(operator, field, operand, how) {
  if (operator in NEGATED) return not(test(NEGATED[operator], field, operand, how))
  if (field === MISTAKE && (operand.items ?? [operand]).some(item => item.literal && item.value === null)) return U
  const without = field === undefined && how.strict ? U : false
  // A field that may be missing is like null, but is not known to be null.
  const excused = field === undefined && how.mayBeMissing
  if (excused && operator !== 'exists') return test(operator, field, operand, { ...how, strict: false, mayBeMissing: false })
  switch (operator) {
    case 'exists': return field === MISTAKE ? U : field != null
    case 'in':
      if (!Array.isArray(field)) return compare('in', field, operand, how)
      return compare('hasSome', field, { ...operand, items: operand.items?.filter(item => !item.literal || item.value !== null) }, how)
    case 'contains': return compare(typeof field === 'string' ? 'contains' : 'has', field, operand, how)
    case 'starts_with': return compare('startsWith', field, operand, how)
    case 'ends_with': return compare('endsWith', field, operand, how)
    case 'superset_of': return compare('hasEvery', field, operand, how)
    case 'subset_of': {
      // One id in the list lets all of it equal whole numbers.
      const among = item => or(operand.items.map(one => eq(item, one, { ...how, ids: how.ids || operand.items.some(({ id }) => id) })))
      return !operand.items ? U : field == null ? without : !Array.isArray(field) ? U : and(field.map(among))
    }
    case 'matches': return field == null ? without : typeof field === 'string' ? new RegExp(operand.value).test(field) : U
    default: return compare(operator, field, operand, how)
  }
}

function holdsAlone({ field: path, operator, value, as }, request) {
  const isBelowNull = path.includes('.') && follow(path.replace(/\.\w+$/, ''), request) === null
  const mayBeMissing = isBelowNull || /^(?:scope|resource\.id|subject\.attributes\..*)$/.test(path)
  const how = { as, strict: request.strict, ids: !as && IDS.includes(path), mayBeMissing }
  const [field, operand] = [follow(path, request), operandOf(value, request)]
  return as ? test(operator, field === MISTAKE ? field : read(field, as), readOperand(operand, as), how) : test(operator, field, operand, how)
}

function holds(condition, request) {
  if (condition.field) return holdsAlone(condition, request)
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
  const counting = about.filter(rule => rule.effect === 'allow' ? holds(rule.conditions, { ...request, effect: 'allow' }) === true : holds(rule.conditions, request) !== false)
  const rule = PICKS[algorithm](counting)
  return { rule, objects: rule ? rule.effect === 'deny' : about.some(({ effect }) => effect === 'allow') }
}

export function decide({ roles, policies, assigned, attributes, requireRole, strict, subjectId }, { action, resource, environment, scope }) {
  const within = ({ scope: limit }) => limit === undefined || limit === scope
  const reach = (id) => {
    const role = roles.find(one => one.id === id)
    return !role ? [id] : within(role) ? [id, ...role.inherits.flatMap(reach)] : []
  }
  const held = [...new Set(assigned.filter(within).flatMap(({ role }) => reach(role)))]
  const request = { action, resource, environment, scope, strict, subject: { id: subjectId, roles: held, attributes } }

  const verdicts = policies.map(policy => ({ policy: policy.id, ...verdictOf(policy, request) }))
  const objection = verdicts.find(verdict => verdict.objects)
  if (objection) return { allowed: false, policy: objection.policy, rule: objection.rule?.id }
  const granted = roles.filter(role => held.includes(role.id)).flatMap(role => role.permissions).some(permission =>
    within(permission) && allows(permission.action, action) && covers(permission.resource, resource.type) && holds(permission.conditions ?? { all: [] }, { ...request, effect: 'allow' }) === true)
  if (granted) return { allowed: true }
  const standIn = requireRole ? undefined : verdicts.find(verdict => verdict.rule)
  return { allowed: !!standIn, policy: standIn?.policy, rule: standIn?.rule.id }
}
