import { createImplier } from './rules/implies'
import { parsePattern, parsePatterns, parseRules } from './rules/parse'
import { createPolicy } from './policy'
import type { PolicyParts } from './policy'
import { findRoleProblems } from './rules/roles'
import type { AccessDefinition, AccessTypes, Policy, RegisteredTypes, Schemas, StandardSchema, WithSchemas } from './types'
import { expectKeys, isPlainObject, kindName, refuse } from './base/validate'
import { isList, isText } from './base/values'

function entriesOf(value: unknown, place: string): [string, unknown][] {
  if (value === undefined) return []
  if (!isPlainObject(value)) refuse('invalid-policy', place, `expected a plain object with one key a name, but got ${kindName(value)}.`)
  return Object.entries(value)
}

function exactName(name: string, place: string): string {
  if (parsePattern(name, place).includes('*')) refuse('invalid-policy', place, `"${name}" cannot be a wildcard here. Name each one.`)
  return name
}

function parseSchema(schema: unknown, place: string): StandardSchema {
  if (typeof (schema as StandardSchema | undefined)?.['~standard']?.validate !== 'function') {
    refuse('invalid-policy', place, `expected a Standard Schema (from Zod, Valibot or ArkType, say), but got ${kindName(schema)}.`)
  }
  return schema as StandardSchema
}

function parseDefinition(definition: unknown): PolicyParts {
  expectKeys(definition, ['rules', 'roles', 'implies', 'schemas', 'onError'], 'invalid-policy', 'defineAccess')
  const { onError } = definition
  if (onError !== undefined && typeof onError !== 'function') refuse('invalid-policy', 'onError', `expected a function, but got ${kindName(onError)}.`)

  const groups = [parseRules(definition.rules, 'rules')]
  const roles = new Map<string, readonly string[]>()
  for (const [name, role] of entriesOf(definition.roles, 'roles')) {
    expectKeys(role, ['inherits', 'rules'], 'invalid-policy', `roles.${name}`)
    const { inherits = [] } = role
    if (!isList(inherits) || !inherits.every(isText)) refuse('invalid-policy', `roles.${name}.inherits`, `expected a list of role names, but got ${kindName(inherits)}.`)
    roles.set(name, [...inherits])
    groups.push(parseRules(role.rules, `roles.${name}.rules`, name))
  }
  for (const { code, role, message } of findRoleProblems(roles)) refuse(code, `roles.${role}.inherits`, message)

  const widen = createImplier(entriesOf(definition.implies, 'implies')
    .map(([action, implied]) => [exactName(action, 'implies'), isList(implied) && !implied.length ? [] : parsePatterns(implied, `implies.${action}`)] as const))
  const rules = groups.flat().map((rule) => {
    const actions = rule.effect === 'allow' ? widen(rule.actions) : rule.actions
    return actions === rule.actions ? rule : { ...rule, actions }
  })
  const schemas = new Map(entriesOf(definition.schemas, 'schemas')
    .map(([resource, schema]) => [exactName(resource, 'schemas'), parseSchema(schema, `schemas.${resource}`)]))
  return { rules, roles, schemas, onError: onError as PolicyParts['onError'] }
}

/** Defines who may do what. Throws an `AccessError` that names the place of anything malformed. */
export function defineAccess<T extends AccessTypes = RegisteredTypes, S extends Schemas = Record<never, never>>(
  definition: AccessDefinition<NoInfer<WithSchemas<T, S>>> & {
    /** A Standard Schema per resource. It types the record, and a record that fails it is refused. */
    schemas?: S
  },
): Policy<WithSchemas<T, S>> {
  return createPolicy(parseDefinition(definition)) as unknown as Policy<WithSchemas<T, S>>
}
