import { AccessError } from '../../core'
import type { Checker } from '../../core'
import { expandRoles, isList, isRecord, isText, kindName, readTerm } from '../../core/internal'
import type { UntypedAccess } from '../../core/internal'
import type { Catalog } from './catalog'
import { withFields } from './data'
import { subjectIdOf } from './ids'
import type { Attributes, Subject } from '../types'

/** One subject in one scope and environment, as the core sees it. */
export interface Standing {
  /** Null for a guest. Its roles are those held in this scope, inherited ones included. */
  readonly subject: { id: string, roles: string[], attributes: Attributes } | null
  readonly environment: object | undefined
  readonly checker: Checker<UntypedAccess>
}

/** A scope can come from a header, so a subject's standings are bounded. */
const MAX_STANDINGS = 16
const MAX_SEEN = 8192

/** Throws on a malformed subject, since a role or an attribute that is missed could be what a deny tests. */
export function expectSubject(subject: Subject): Subject {
  const fail = (problem: string): never => {
    throw new AccessError('invalid-subject', `Subject ${kindName(subject?.id)} is refused: ${problem}.`)
  }
  if (!isRecord(subject)) fail('it must be { id, roles, attributes }')
  const { roles, scopedRoles = [], attributes } = subject
  if (!isList(roles) || !roles.every(isText)) fail('its roles must be a list of role ids')
  if (!isList(scopedRoles) || !scopedRoles.every(entry => isText(entry?.role) && isText(entry.scope))) fail('its scoped roles must be a list of { role, scope }, both text')
  if (!isRecord(attributes)) fail(`its attributes must be an object, but are ${kindName(attributes)}`)
  return { id: subjectIdOf(subject.id), roles, scopedRoles, attributes }
}

function rolesHeld({ graph, roles, corrupt }: Catalog, subject: Subject, scope: string | undefined): string[] {
  const assigned = [...subject.roles, ...subject.scopedRoles!.filter(entry => entry.scope === scope).map(entry => entry.role)]
  const held = expandRoles(graph, assigned, role => (roles.get(role)?.scope ?? scope) === scope)
  for (const role of held) if (corrupt.has(role)) throw corrupt.get(role)
  // A role that is assigned but not stored grants nothing. A deny may still name it.
  for (const role of assigned) if (!graph.has(role)) held.add(role)
  return [...held]
}

function environmentOf({ needs }: Catalog, subject: Standing['subject'], scope: string | undefined, given: object | undefined): object | undefined {
  if (!needs.scope && !needs.lists.length) return given
  const fields: Attributes = { $scope: scope }
  if (needs.lists.length) {
    fields.$lists = new Proxy({}, { get: (_, position: string) => needs.lists[+position]?.map(term => readTerm(term, {}, { subject, environment })) })
  }
  const environment = given ? withFields(given, fields) : fields
  return environment
}

function createStanding(catalog: Catalog, subject: Standing['subject'], scope: string | undefined, given?: object): Standing {
  const environment = environmentOf(catalog, subject, scope, given)
  return { subject, environment, checker: catalog.core.for(subject, { scope, environment }) }
}

function plainStanding(catalog: Catalog, subject: Subject, scope: string | undefined): Standing {
  let standings = catalog.standings.get(subject)
  let standing = standings?.get(scope)
  if (standing) return standing
  // A WeakMap's table grows with every key that it sees between two full collections, and does not shrink.
  if (!standings && ++catalog.seen % MAX_SEEN === 0) catalog.standings = new WeakMap()
  if (!standings || standings.size >= MAX_STANDINGS) catalog.standings.set(subject, standings = new Map())
  standings.set(scope, standing = createStanding(catalog, { id: subject.id, roles: rolesHeld(catalog, subject, scope), attributes: subject.attributes }, scope))
  return standing
}

/** `subject` comes from `expectSubject`, and is null for a guest. */
export function standingOf(catalog: Catalog, subject: Subject | null, givenScope: string | null | undefined, environment: object | null | undefined): Standing {
  const scope = givenScope ?? undefined
  if (scope !== undefined && !isText(scope)) throw new AccessError('invalid-input', `A scope must be text, but got ${kindName(scope)}.`)
  if (environment != null && !isRecord(environment)) throw new AccessError('invalid-input', 'The environment must be an object. Is an await missing?')
  const standing = subject && plainStanding(catalog, subject, scope)
  return standing && !environment ? standing : createStanding(catalog, standing && standing.subject, scope, environment ?? undefined)
}
