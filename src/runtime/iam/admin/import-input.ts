// The shape of what `import` is given. Its roles and policies are checked later, beside the stored ones.
import { AccessError } from '../../core'
import { getOrCreate, isPlainObject, kindName } from '../../core/internal'
import { ValidationError } from '../base/errors'
import { expiryProblem, expiryText } from '../base/expiry'
import { idAsText, scopeProblem } from '../base/ids'
import type { Place } from '../parse/place'
import type { Assignment, Attributes, Policy, Role } from '../types'
import { OTHER_SCOPE } from './assignments'
import { expectNoTenant, parseAttributes } from './attributes'
import type { AdminCall } from './call'
import { EXPORT_VERSION } from './export'

/** A value, and where in the data it stands. */
export type Placed<T> = [value: T, place: Place]

/** Each by its id. */
export interface ImportedRules {
  roles: Map<string, Placed<Role>>
  policies: Map<string, Placed<Policy>>
}

export interface ImportedAssignment {
  assignment: Assignment
  unstored: boolean
  place: Place
}

export interface Imported {
  /** By tenant, and under undefined the shared ones. */
  rules: Map<string | undefined, ImportedRules>
  assignments: ImportedAssignment[]
  attributes: Map<string, Attributes>
}

const KEYS = ['version', 'scope', 'roles', 'policies', 'assignments', 'attributes', 'tenants']

function readScope(given: unknown, place: Place): string | undefined {
  const scope = idAsText(given)
  const problem = scopeProblem(scope)
  return problem ? place.error('INVALID_SCOPE', problem) : scope as string
}

function readDocuments<T>(written: unknown, place: Place, into: Map<string, Placed<T>>): void {
  place.list(written ?? [], (document, at) => {
    const id = isPlainObject(document) ? at.at('id').id(document.id) : at.expected('a plain object', document)
    if (id === undefined) return
    if (into.has(id)) at.at('id').error('DUPLICATE_ID', `Another has the id "${id}", so one would be lost.`)
    into.set(id, [document as T, at])
  })
}

function readRules(holder: Attributes, place: Place, scope: string | undefined, { rules }: Imported): void {
  const { roles, policies } = getOrCreate(rules, scope, () => ({ roles: new Map(), policies: new Map() }))
  readDocuments(holder.roles, place.at('roles'), roles)
  readDocuments(holder.policies, place.at('policies'), policies)
}

/** `owner` is the tenant that all of the data is for, if there is one. */
function readAssignment(written: unknown, place: Place, owner: string | undefined): ImportedAssignment | undefined {
  const given = place.object(written, ['subjectId', 'roleId', 'scope', 'expiresAt', 'unstored'])
  if (!given) return undefined
  const subjectId = place.at('subjectId').id(idAsText(given.subjectId))!
  const roleId = place.at('roleId').id(idAsText(given.roleId))!
  const scope = 'scope' in given ? readScope(given.scope, place.at('scope')) : owner
  if (owner !== undefined && scope !== undefined && scope !== owner) place.at('scope').error('INVALID_SCOPE', OTHER_SCOPE)

  const assignment: Assignment = { subjectId, roleId, ...scope !== undefined && { scope } }
  if ('expiresAt' in given) {
    const problem = expiryProblem(given.expiresAt)
    if (problem) place.at('expiresAt').error('INVALID_VALUE', problem)
    else assignment.expiresAt = expiryText(given.expiresAt)
  }
  return { assignment, unstored: given.unstored === true, place }
}

export const keyOf = ({ subjectId, roleId, scope }: Assignment): string => JSON.stringify([subjectId, roleId, scope])

function readAssignments(written: unknown, place: Place, owner: string | undefined): ImportedAssignment[] {
  const seen = new Map<string, Assignment>()
  return place.list(written ?? [], (entry, at) => {
    const read = readAssignment(entry, at, owner)
    if (!read) return undefined
    const earlier = seen.get(keyOf(read.assignment))
    seen.set(keyOf(read.assignment), read.assignment)
    if (!earlier) return read
    if (earlier.expiresAt !== read.assignment.expiresAt) at.error('DUPLICATE_ID', 'It is listed twice, with different ends.')
  })
}

function readAttributes(written: unknown, place: Place, into: Imported['attributes']): void {
  place.list(written ?? [], (entry, at) => {
    const given = at.object(entry, ['subjectId', 'attributes'])
    const id = given && at.at('subjectId').id(idAsText(given.subjectId))
    if (!id) return
    if (into.has(id)) at.at('subjectId').error('DUPLICATE_ID', `The subject "${id}" is listed twice.`)
    try {
      into.set(id, parseAttributes(given.attributes))
    }
    catch (error) {
      if (!(error instanceof ValidationError)) throw error
      for (const { code, message, path } of error.issues) at.at(path!).error(code, message)
    }
  })
}

const hasEntries = (list: unknown): boolean => list !== undefined && (list as unknown[] | null)?.length !== 0

export function readImport(call: AdminCall, data: unknown, place: Place): Imported {
  const imported: Imported = { rules: new Map(), assignments: [], attributes: new Map() }
  const given = place.object(data, KEYS)
  if (!given) return imported
  if ((given.version ?? EXPORT_VERSION) !== EXPORT_VERSION) {
    const message = `It is ${kindName(given.version)}, and this release reads version ${EXPORT_VERSION}. Upgrade nuxt-can on this server.`
    throw new ValidationError('unknown-format', 'The import', [{ type: 'error', code: 'INVALID_VALUE', message, path: 'version' }])
  }
  if (hasEntries(given.attributes)) expectNoTenant(call)
  if (call.tenant && hasEntries(given.tenants)) {
    throw new AccessError('forbidden', 'A tenant imports only its own roles, policies and assignments. Leave tenants out.')
  }

  // One tenant's export stays that tenant's, unless another takes it as a pattern for its own rules.
  const exportedFrom = 'scope' in given ? readScope(given.scope, place.at('scope')) : undefined
  const owner = call.tenant?.scope ?? exportedFrom
  readRules(given, place, owner, imported)
  place.at('tenants').list(given.tenants ?? [], (written, at) => {
    const tenant = at.object(written, ['scope', 'roles', 'policies'])
    const scope = tenant && readScope(tenant.scope, at.at('scope'))
    if (scope !== undefined) readRules(tenant!, at, scope, imported)
  })
  imported.assignments = readAssignments(given.assignments, place.at('assignments'), owner)
  readAttributes(given.attributes, place.at('attributes'), imported.attributes)
  return imported
}
