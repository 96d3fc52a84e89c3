import { report } from './base/errors'
import type { Reporter } from './base/errors'
import { expectKeys, isPlainObject, kindName, refuse } from './base/validate'
import { isList, isTextList } from './base/values'
import type { PolicyParts } from './checker-factory'
import { strictCondition } from './conditions/strict'
import { createPolicy } from './policy'
import { createImplier } from './rules/implies'
import { checkParents, parentLinksIn } from './rules/parents'
import { parsePattern, parsePatterns, parseRules } from './rules/parse'
import { findRoleProblems } from './rules/roles'
import type { RoleGraph } from './rules/roles'
import type { Rule } from './rules/rule'
import { findIdleTenantRules, parseTenantField } from './rules/tenants'
import type { WrittenNames } from './rules/unknown-names'
import type { AccessDefinition, AccessTypes, Policy, RegisteredTypes, Schemas, StandardSchema, WithSchemas } from './types'

const KEYS = ['rules', 'roles', 'implies', 'schemas', 'tenantField', 'onError', 'strict']

function expected(place: string, wanted: string, got: unknown): never {
  refuse('invalid-policy', place, `expected ${wanted}, but got ${kindName(got)}.`)
}

function entriesOf(value: unknown, place: string): [string, unknown][] {
  if (value === undefined) return []
  if (!isPlainObject(value)) expected(place, 'a plain object with one key a name', value)
  return Object.entries(value)
}

function exactName(name: string, place: string): string {
  if (!parsePattern(name, place).includes('*')) return name
  refuse('invalid-policy', place, `"${name}" cannot be a wildcard here. Name each one.`)
}

function parseRoles(written: unknown, mode: { strict: boolean }): { graph: RoleGraph, rules: Rule[] } {
  const graph = new Map<string, readonly string[]>()
  const rules = entriesOf(written, 'roles').flatMap(([name, role]) => {
    expectKeys(role, ['inherits', 'rules'], 'invalid-policy', `roles.${name}`)
    const { inherits = [] } = role
    if (!isTextList(inherits)) expected(`roles.${name}.inherits`, 'a list of role names', inherits)
    graph.set(name, [...inherits])
    return parseRules(role.rules, `roles.${name}.rules`, { ...mode, role: name })
  })
  for (const { code, role, message, hint } of findRoleProblems(graph)) {
    refuse(code, `roles.${role}.inherits`, message + (hint?.() ?? ''))
  }
  return { graph, rules }
}

function parseImplies(written: unknown): Map<string, string[]> {
  const implies = new Map<string, string[]>()
  for (const [action, implied] of entriesOf(written, 'implies')) {
    const impliesNothing = isList(implied) && !implied.length
    implies.set(exactName(action, 'implies'), impliesNothing ? [] : parsePatterns(implied, `implies.${action}`))
  }
  return implies
}

/** Adds to each allow the actions that its own imply. */
function withImplied(rules: readonly Rule[], implies: ReadonlyMap<string, string[]>): Rule[] {
  const widen = createImplier(implies)
  return rules.map((rule) => {
    const actions = rule.effect === 'allow' ? widen(rule.actions) : rule.actions
    return actions === rule.actions ? rule : { ...rule, actions }
  })
}

function isSchema(schema: unknown): schema is StandardSchema {
  return typeof (schema as StandardSchema | undefined)?.['~standard']?.validate === 'function'
}

function parseSchemas(written: unknown): Map<string, StandardSchema> {
  const schemas = new Map<string, StandardSchema>()
  for (const [resource, schema] of entriesOf(written, 'schemas')) {
    const name = exactName(resource, 'schemas')
    if (!isSchema(schema)) expected(`schemas.${name}`, 'a Standard Schema (from Zod, Valibot or ArkType, say)', schema)
    schemas.set(name, schema)
  }
  return schemas
}

const strictly = (rules: readonly Rule[]): Rule[] =>
  rules.map(rule => ({ ...rule, condition: strictCondition(rule.condition, rule.effect) }))

function namesOfParents({ id, condition, hasParents }: Rule): WrittenNames['rules'] {
  const links = hasParents ? parentLinksIn(condition) : []
  return links.map(({ action, resource }) => ({ id: `${id}.condition`, actions: [action], resources: [resource] }))
}

function parseDefinition(definition: unknown): PolicyParts {
  expectKeys(definition, KEYS, 'invalid-policy', 'defineAccess')
  const { onError, strict } = definition
  if (onError !== undefined && typeof onError !== 'function') expected('onError', 'a function', onError)
  if (strict !== undefined && typeof strict !== 'boolean') expected('strict', 'true or false', strict)

  const mode = { strict: strict === true }
  const forEverybody = parseRules(definition.rules, 'rules', mode)
  const roles = parseRoles(definition.roles, mode)
  const implies = parseImplies(definition.implies)
  const schemas = parseSchemas(definition.schemas)
  const written = [...forEverybody, ...roles.rules]
  const tenantRules = 'tenantField' in definition ? parseTenantField(definition.tenantField) : []
  for (const error of findIdleTenantRules(tenantRules, written)) report(onError as Reporter | undefined, error)
  const rules = [...tenantRules, ...withImplied(written, implies)]
  checkParents(rules)
  return {
    rules: strict ? strictly(rules) : rules,
    tenantRules,
    roles: roles.graph,
    schemas,
    onError: onError as PolicyParts['onError'],
    strict,
    names: { rules: [...tenantRules, ...written, ...written.flatMap(namesOfParents)], implies, schemas: [...schemas.keys()] },
  }
}

/** Defines who may do what. Throws an `AccessError` that names the place of anything malformed. */
export function defineAccess<T extends AccessTypes = RegisteredTypes, S extends Schemas = Record<never, never>>(
  definition: AccessDefinition<NoInfer<WithSchemas<T, S>>> & {
    /** A Standard Schema per resource. It types the record, and a record that fails it is refused. */
    schemas?: S
  },
): Policy<WithSchemas<T, S>> {
  const parts = parseDefinition(definition)
  // The engine takes any name and any record. The types exist for the caller alone.
  const policy: object = createPolicy(parts, { strictRules: () => strictly(parts.rules) })
  return policy as Policy<WithSchemas<T, S>>
}
