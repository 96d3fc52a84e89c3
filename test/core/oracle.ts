// A slow evaluator that follows docs/reference/conditions.md line by line, and shares no code with the engine.
export const U = 'unknown'
export const or = values => values.includes(true) ? true : values.includes(U) ? U : false
export const not = value => value === U ? U : !value
export const and = values => not(or(values.map(not)))

const ISO = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/

function typeOf(value) {
  if (value instanceof Date) return Number.isNaN(+value) ? 'none' : 'date'
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value))) return 'number'
  if (typeof value === 'string' || typeof value === 'boolean') return typeof value
  if (Array.isArray(value)) return 'list'
  if (value && typeof value === 'object') return value.toJSON ? 'id' : 'object'
  return 'none'
}
const isScalar = value => ['date', 'number', 'string', 'boolean', 'id'].includes(typeOf(value))
const isInstant = value => typeOf(value) === 'date' || (typeof value === 'string' && ISO.test(value))

const isWhole = value => typeof value === 'string' && /^-?\d+$/.test(value) && String(BigInt(value)) === value

/** Stands for what `as` cannot read, and for a null reference in a strict allow. */
export const UNREADABLE = Symbol()

const READ = {
  number(json) {
    if (json === Infinity || typeof json === 'bigint') return json === Infinity ? json : json * 10n ** 30n
    const text = typeof json === 'number' ? json.toLocaleString('en', { useGrouping: false, maximumFractionDigits: 20 }) : json
    const [, sign, whole, fraction = ''] = (typeof text === 'string' && /^(-?)(\d+)(?:\.(\d+))?$/.exec(text)) || []
    return whole ? BigInt(`${sign}1`) * (BigInt(whole) * 10n ** 30n + BigInt(fraction.padEnd(30, '0'))) : UNREADABLE
  },
  date(json) {
    if (typeof json !== 'string') return UNREADABLE
    const iso = json.length === 10 ? `${json}T00:00:00Z` : json.replace(' ', 'T').replace(/(:\d\d[+-]\d\d)$/, '$1:00')
    return ISO.test(iso) ? Date.parse(iso) : UNREADABLE
  },
  // The prefix keeps a text from being taken for an instant.
  text: json => typeof json === 'string' ? `"${json}` : UNREADABLE,
}

export function read(value, as) {
  const one = item => item == null ? item : READ[as](item.toJSON ? item.toJSON() : item)
  return Array.isArray(value) ? value.map(one) : one(value)
}

export const readOperand = ({ value, items, literal }, as) => ({ literal, value: read(value, as), items: items?.map(item => readOperand(item, as)) })

const without = (field, how) => field === undefined && how.strict ? U : false

/** `how` is `{ caseInsensitive, as, strict, ids }`. An operand may be an `id` by itself. */
export function eq(field, { value, literal, id }, how = {}) {
  if (value === null) return !literal ? false : field === undefined ? U : field === null
  if (!isScalar(value)) return U
  if (field == null) return without(field, how)
  if (!isScalar(field)) return U
  let pair = [field, value]
  if (pair.some(side => typeOf(side) === 'id')) {
    if (!pair.every(side => ['id', 'string'].includes(typeOf(side)))) return U
    pair = pair.map(side => side.toJSON?.() ?? side)
  }
  if ((how.ids || id) && pair.some(side => typeOf(side) === 'number')) pair = pair.map(side => isWhole(side) ? BigInt(side) : side)
  const [a, b] = pair
  if (pair.every(isInstant)) return +new Date(a) === +new Date(b)
  if (typeOf(a) !== typeOf(b)) return how.strict ? U : false
  return typeof a === 'string' && how.caseInsensitive ? a.toLowerCase() === b.toLowerCase() : a <= b && a >= b
}

function onList(field, operandFits, how, test) {
  return !operandFits ? U : field == null ? without(field, how) : Array.isArray(field) ? test() : U
}

const has = (field, operand, how) => onList(field, operand.value === null || isScalar(operand.value), how, () => or(field.map(item => eq(item, operand, how))))

/** Both sides have been through `read` if `how` has `as`. */
export function compare(op, field, operand, how = {}) {
  const { value, items } = operand
  switch (op) {
    case 'eq': return eq(field, operand, how)
    case 'in': return items ? or(items.map(item => eq(field, item, how))) : U
    case 'neq': return not(compare('eq', field, operand, how))
    case 'nin': return not(compare('in', field, operand, how))
    case 'has': return has(field, operand, how)
    case 'hasSome': return onList(field, items, how, () => or(items.map(item => has(field, item, how))))
    case 'hasEvery': return onList(field, items, how, () => and(items.map(item => has(field, item, how))))
    case 'subsetOf': return onList(field, items, how, () => and(field.map(item => compare('in', item, operand, how))))
    case 'exists': return typeof value === 'boolean' ? (field != null) === value : U
    case 'contains': case 'startsWith': case 'endsWith': {
      if (typeof value !== 'string') return U
      if (field == null) return without(field, how)
      if (typeof field !== 'string') return U
      const [a, b] = [field, value].map(text => how.caseInsensitive ? text.toLowerCase() : text)
      return a[op === 'contains' ? 'includes' : op](b)
    }
  }
  if (!['number', 'string', 'date'].includes(typeOf(value))) return U
  if (field == null) return without(field, how)
  const instants = isInstant(field) && isInstant(value)
  if (!instants && typeOf(field) !== typeOf(value)) return U
  if (!instants && typeof value === 'string' && how.strict && !how.as) return U
  const [a, b] = [field, value].map(side => instants ? +new Date(side) : side)
  return { gt: a > b, gte: a >= b, lt: a < b, lte: a <= b }[op]
}

function compareAs(op, field, operand, how) {
  return how.as ? compare(op, read(field, how.as), readOperand(operand, how.as), how) : compare(op, field, operand, how)
}

const isReference = text => typeof text === 'string' && /^\$(?:ctx|env|record)\./.test(text)

function follow(text, { subject, environment, own }) {
  const [from, key] = text.split('.')
  const source = { $ctx: subject, $env: environment, $record: own }[from]
  return source === null ? null : source?.[key]
}

export const asData = value => ({ value, items: Array.isArray(value) ? value.map(item => ({ value: item })) : undefined })

function operandOf(written, world) {
  if (isReference(written)) {
    const value = follow(written, world)
    return asData(value === null && world.strict && world.effect === 'allow' ? UNREADABLE : value)
  }
  if (Array.isArray(written)) return { value: written, items: written.map(item => operandOf(item, world)) }
  return { value: written?.$literal ?? written, literal: true }
}

export function related(op, field, inner) {
  if (field === null) return false
  if (op === 'nested') return ['object', 'list', 'id'].includes(typeOf(field)) ? inner(field) : U
  if (op === 'can') return ['object', 'id'].includes(typeOf(field)) ? inner(field) : U
  if (!Array.isArray(field)) return U
  const values = field.map(item => ['object', 'id'].includes(typeOf(item)) ? inner(item) : U)
  return op === 'some' ? or(values) : op === 'every' ? and(values) : not(or(values))
}

const isValue = written => written === null || isScalar(written) || '$literal' in written

/** `world.own` is the rule's record, and `world.may` says whether the subject may do something with another. */
export function evaluate(condition, record, outer) {
  const world = { own: record, ...outer }
  return and(Object.entries(condition).map(([key, written]) => {
    const test = isValue(written) ? ['eq', written] : written
    if (key === '$and' || key === '$or') return (key === '$or' ? or : and)(test.map(part => evaluate(part, record, world)))
    if (key === '$not') return not(evaluate(test, record, world))
    const field = isReference(key) ? follow(key, world) : key === '$expr' ? record : record[key]
    if (!Array.isArray(test)) return related('nested', field, item => evaluate(test, item, world))
    const [op, operand, options] = test
    if (op === 'can') return related(op, field, item => world.may(operand, options, item))
    if (['some', 'every', 'none'].includes(op)) return related(op, field, item => evaluate(operand, item, world))
    return compareAs(op, field, operandOf(operand, world), { ...options, strict: world.strict })
  }))
}

const covers = (pattern, name) => pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : pattern === name

/** Each rule that the subject has for the question, with the value of its condition. */
function tryRules(definition, world, action, resource, record) {
  const { rules, roles, implies, strict, tenantField = {} } = definition
  const { subject, scope, environment } = world
  const inherited = name => Object.hasOwn(roles, name) ? [name, ...roles[name].inherits.flatMap(inherited)] : []
  const direct = [...subject?.roles ?? [], ...(subject?.scopedRoles ?? []).filter(held => held.scope === scope).map(held => held.role)]
  const held = direct.flatMap(inherited)
  const grants = (patterns, name) => patterns.some(pattern => covers(pattern, name))
    || Object.keys(implies).some(key => implies[key].includes(name) && grants(patterns, key))

  function may(...question) {
    const anyHolds = effect => or(tryRules(definition, world, ...question).filter(({ rule }) => rule.effect === effect).map(({ value }) => value))
    return and([anyHolds('allow'), not(anyHolds('deny'))])
  }

  const tried = [...rules, ...Object.keys(roles).filter(name => held.includes(name)).flatMap(name => roles[name].rules)]
    .filter(rule => covers(rule.resource, resource))
    .filter(rule => rule.effect === 'allow' ? grants(rule.action, action) : rule.action.some(pattern => covers(pattern, action)))
    .map(rule => ({ rule, value: evaluate(rule.condition, record, { subject, environment, strict, effect: rule.effect, may }) }))
  // The generated records hold a tenant as text, or none.
  const isForeign = Object.hasOwn(tenantField, resource) && (scope === undefined || record[tenantField[resource]] !== scope)
  return isForeign ? [{ rule: { effect: 'deny' }, value: true }, ...tried] : tried
}

export function decide(definition, world, action, resource, record) {
  if (world.only && !world.only.some(entry => covers(entry, `${resource}.${action}`))) return { allowed: false, code: 'denied' }
  const tried = tryRules(definition, world, action, resource, record)
  const deny = tried.find(({ rule, value }) => rule.effect === 'deny' && value !== false)
  if (deny) return { allowed: false, code: deny.value === U ? 'undecided' : 'denied', reason: deny.rule.reason }
  const allow = tried.find(({ rule, value }) => rule.effect === 'allow' && value === true)
  if (allow) return { allowed: true, code: 'allowed', reason: allow.rule.reason }
  return { allowed: false, code: 'no-rule', reason: tried.find(({ rule }) => rule.otherwise)?.rule.otherwise }
}

/** Reads a plan's condition as docs/reference/api.md describes it. It may mention nothing but the record. */
function evaluateNode(node, record, own) {
  if (node.op === 'and' || node.op === 'or') return (node.op === 'or' ? or : and)(node.of.map(part => evaluateNode(part, record, own)))
  if (node.op === 'not') return not(evaluateNode(node.of, record, own))
  if (node.op === 'rule') return evaluateNode(node.of, record, own)
  if (node.op === 'unknown') return U
  function valueOf({ path, from, value }) {
    if (from && from !== 'record') throw new Error(`Unbound: ${node.op}`)
    return path ? path.reduce((parent, key) => parent[key], from ? own : record) : value
  }
  const field = valueOf(node.field)
  if (node.of) return related(node.op, field, item => evaluateNode(node.of, item, node.passesRecord ? record : own))
  if (node.op === 'isNull' || node.op === 'hasNull') return compare(node.op === 'isNull' ? 'eq' : 'has', field, { value: null, literal: true }, node)
  const operand = valueOf(node.operand)
  if (node.field.path && !node.operand.path && ![operand].flat().every(isScalar)) throw new Error(`Not a scalar: ${node.op}`)
  return compareAs(node.op === 'as' ? node.operator : node.op, field, asData(operand === null && node.nullIsUnknown ? UNREADABLE : operand), node)
}

export const accepts = (plan, record) => plan.kind === 'where' ? evaluateNode(plan.condition, record) === true : plan.kind === 'always'
