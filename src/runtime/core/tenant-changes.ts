import { readKey } from './base/fields'
import { isPlainObject } from './base/validate'
import { isList, isText, isThenable } from './base/values'
import { POLICY } from './checker'
import type { PolicyParts } from './checker-factory'
import { equals } from './conditions/equality'
import { TRUE } from './conditions/truth'
import { covers } from './rules/names'
import { AS_TENANT } from './rules/tenants'

interface ScopedChecker {
  readonly scope?: string
  readonly [POLICY]?: Pick<PolicyParts, 'tenantRules'>
}

interface Tenant {
  readonly field: string
  readonly scope: string | null
}

/** What Prisma takes on a relation to point it at another row, or at none. */
const RELINKING = ['connect', 'connectOrCreate', 'create', 'upsert', 'disconnect', 'delete']

/** Stages of a MongoDB pipeline that rebuild the whole record. */
const REBUILDING = ['$replaceRoot', '$replaceWith', '$project']

/** The value at this key, if that is the object's only one. */
function unwrapped(value: unknown, key: string): unknown {
  return isPlainObject(value) && Object.keys(value).join() === key ? value[key] : undefined
}

const isScope = (value: unknown, { scope }: Tenant): boolean => equals(value, scope, AS_TENANT) === TRUE

/** A form, a map, a stream, a file or a promise keeps its data out of sight. So may a class with `toJSON`. */
function showsItsData(value: unknown): value is object {
  if (Object.prototype.toString.call(value) !== '[object Object]' || isThenable(value)) return false
  const object = value as { toJSON?: unknown }
  return !(Symbol.iterator in object) && !(Symbol.asyncIterator in object) && typeof object.toJSON !== 'function'
}

/** `org: { connect }` sets `orgId` without naming it. */
function relinks(key: string, value: unknown, tenant: Tenant): boolean {
  const isRelation = key === tenant.field.replace(/_?id$/i, '')
  if (!isRelation || !RELINKING.some(operation => readKey(value, operation) !== undefined)) return false
  return !isScope(unwrapped(unwrapped(value, 'connect'), 'id'), tenant)
}

/** An operation of a JSON Patch on the field, or on the whole record. */
function patchesField(change: object, { field }: Tenant): boolean {
  const reaches = (pointer: unknown): boolean => isText(pointer) && (!pointer || pointer.split('/')[1] === field)
  return 'op' in change && [readKey(change, 'path'), readKey(change, 'from')].some(reaches)
}

/** One of MongoDB's operators, such as `$unset` or `$rename`, that names the field. */
function operatesOn(key: string, value: unknown, { field }: Tenant): boolean {
  if (!key.startsWith('$')) return false
  return REBUILDING.includes(key) || [value, ...Object.entries(Object(value)).flat()].flat().includes(field)
}

function entryKeepsTenant([key, value]: [string, unknown], tenant: Tenant): boolean {
  if (key === '$set' || (key === 'set' && isPlainObject(value))) return keepsTenant(value, tenant)
  return !key.startsWith(`${tenant.field}.`) && !relinks(key, value, tenant) && !operatesOn(key, value, tenant)
}

/** Whether one change leaves the field alone, or sets it to the scope. In doubt, it does not. */
function keepsTenant(change: unknown, tenant: Tenant): boolean {
  if (!showsItsData(change)) return false
  const given = readKey(change, tenant.field)
  if (given !== undefined && !isScope(unwrapped(given, 'set') ?? given, tenant)) return false
  return Object.entries(change).every(entry => entryKeepsTenant(entry, tenant))
}

function allKeepTenant(changes: unknown, tenant: Tenant): boolean {
  if (!isList(changes)) return keepsTenant(changes, tenant)
  return changes.every(change => keepsTenant(change, tenant) && !patchesField(change as object, tenant))
}

/** The fields by which these changes could move a record of this resource out of the checker's tenant. */
export function movedTenantFields(checker: ScopedChecker, resource: string, changes: unknown): string[] {
  if (changes == null) return []
  const rules = checker[POLICY]?.tenantRules?.filter(rule => covers(rule.resources, resource)) ?? []
  const fields = new Set(rules.map(rule => rule.tenantField!))
  return [...fields].filter(field => !allKeepTenant(changes, { field, scope: checker.scope || null }))
}
