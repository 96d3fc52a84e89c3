import { AccessError } from '../../core'
import { UNLOADED, expandRoles, isList, isRecord, isText, isTextList, kindName, readTerm } from '../../core/internal'
import type { Term } from '../../core/internal'
import type { Catalog, ScopedSubject } from './catalog'
import { roleIn } from './layers'
import { withFields } from '../base/data'
import { idAsText, subjectIdOf } from '../base/ids'
import type { Attributes, Subject } from '../types'

/** A scope can come from a header, so only so many are cached for one subject. */
const MAX_SCOPES = 16
/** A WeakMap's table grows with every key that it sees between two full collections, and does not shrink. */
const MAX_SUBJECTS_SEEN = 8192

/** Throws on a malformed subject, since a role or an attribute that is missed could be what a deny tests. */
export function expectSubject(subject: Subject): Subject {
  const fail = (problem: string): never => {
    throw new AccessError('invalid-subject', `Subject ${kindName(subject?.id)} is refused: ${problem}.`)
  }
  if (!isRecord(subject)) fail('it must be { id, roles, attributes }')
  const { roles, scopedRoles = [], attributes } = subject
  if (!isTextList(roles)) fail('its roles must be a list of role ids')
  const areScopedRoles = isList(scopedRoles) && scopedRoles.every(entry => isText(entry?.role) && isText(entry.scope))
  if (!areScopedRoles) fail('its scoped roles must be a list of { role, scope }, both text')
  if (!isRecord(attributes)) fail(`its attributes must be an object, but are ${kindName(attributes)}`)
  return { id: subjectIdOf(subject.id), roles, scopedRoles, attributes }
}

/** A tenant may give its role any id, so one that is held everywhere must not come to mean that role. */
function expectNoTenantRole({ graph, tenant }: Catalog, unscoped: readonly string[]): void {
  const role = tenant && unscoped.find(id => graph.has(id) && !tenant.shared.graph.has(id))
  if (!role) return
  throw new AccessError('invalid-subject', `The subject has the role "${role}" without a scope, but that is a role of `
    + `tenant ${JSON.stringify(tenant.scope)}. Assign it in that scope, or revoke it.`)
}

/** The roles with all that they inherit in this scope. Throws if one is corrupt. */
export function rolesThrough(catalog: Catalog, assigned: readonly string[], scope: string | undefined): string[] {
  const { graph, corrupt, tenant } = catalog
  const countsHere = (role: string): boolean => (roleIn(catalog, role)?.scope ?? scope) === scope
  const held = expandRoles(graph, assigned, role => corrupt.has(role) || countsHere(role))
  for (const role of held) {
    const error = corrupt.get(role) ?? tenant?.shared.corrupt.get(role)
    if (error) throw error
  }
  // A role that is assigned but not stored grants nothing. A deny may still name it.
  for (const role of assigned) {
    if (!graph.has(role)) held.add(role)
  }
  return [...held]
}

function rolesHeld(catalog: Catalog, subject: Pick<Subject, 'roles' | 'scopedRoles'>, scope: string | undefined): string[] {
  expectNoTenantRole(catalog, subject.roles)
  const assignedHere = subject.scopedRoles!.filter(entry => entry.scope === scope).map(entry => entry.role)
  return rolesThrough(catalog, [...subject.roles, ...assignedHere], scope)
}

/** As for any guest, every attribute is null. */
const GUEST_ATTRIBUTES: Attributes = /* @__PURE__ */ new Proxy({}, { get: (_, key) => typeof key === 'string' ? null : undefined })

function guestIn(catalog: Catalog, scope: string | undefined): ScopedSubject['subject'] {
  const roles = catalog.options.guestRoles
  if (!roles.length) return null
  return { id: null, roles: rolesHeld(catalog, { roles, scopedRoles: [] }, scope), attributes: GUEST_ATTRIBUTES }
}

/** The caller's environment, with the scope and the lists of references added if a condition reads them. */
function environmentOf(
  { usage }: Catalog,
  subject: ScopedSubject['subject'],
  scope: string | undefined,
  given: object | undefined,
): object | undefined {
  if (!usage.scope && !usage.lists.length) return given
  const fields: Attributes = { $scope: scope }
  function listsWith(nobody: unknown): object {
    function readItem(term: Term): unknown {
      const value = readTerm(term, {}, { subject, environment })
      return value === null ? nobody : value
    }
    return new Proxy({}, { get: (_, position: string) => usage.lists[Number(position)]?.map(readItem) })
  }
  if (usage.lists.length) {
    fields.$lists = listsWith(null)
    // What a strict allow reads, to which a null reference is unknown.
    fields.$strictLists = listsWith(UNLOADED)
  }
  const environment = given ? withFields(given, fields) : fields
  return environment
}

/** For a subject whose roles have been resolved. */
export function createScoped(
  catalog: Catalog,
  subject: ScopedSubject['subject'],
  scope: string | undefined,
  given?: object,
): ScopedSubject {
  const environment = environmentOf(catalog, subject, scope, given)
  return { subject, environment, checker: catalog.core.for(subject, { scope, environment }) }
}

/** The subject's cache, with room for one more scope. A cache that is full starts again. */
function cacheWithRoom(catalog: Catalog, subject: Subject): Map<string | undefined, ScopedSubject> {
  const known = catalog.scopedSubjects.get(subject)
  if (known && known.size < MAX_SCOPES) return known
  if (!known) {
    catalog.subjectsSeen++
    if (catalog.subjectsSeen % MAX_SUBJECTS_SEEN === 0) catalog.scopedSubjects = new WeakMap()
  }
  const byScope = new Map<string | undefined, ScopedSubject>()
  catalog.scopedSubjects.set(subject, byScope)
  return byScope
}

/** The subject in a scope, with no environment. It is cached, so that a repeated check allocates nothing. */
function cachedScoped(catalog: Catalog, subject: Subject, scope: string | undefined): ScopedSubject {
  const cached = catalog.scopedSubjects.get(subject)?.get(scope)
  if (cached) return cached
  const byScope = cacheWithRoom(catalog, subject)
  const roles = rolesHeld(catalog, subject, scope)
  const scoped = createScoped(catalog, { id: subject.id, roles, attributes: subject.attributes }, scope)
  byScope.set(scope, scoped)
  return scoped
}

/** `subject` comes from `expectSubject`, and is null for a guest. */
export function subjectInScope(
  catalog: Catalog,
  subject: Subject | null,
  givenScope: unknown,
  environment: object | null | undefined,
): ScopedSubject {
  const scope = idAsText(givenScope) ?? undefined
  if (scope !== undefined && !isText(scope)) {
    throw new AccessError('invalid-input', `A scope must be text or a whole number, but got ${kindName(scope)}.`)
  }
  if (environment != null && !isRecord(environment)) {
    throw new AccessError('invalid-input', 'The environment must be an object. Is an await missing?')
  }
  if (catalog.tenant && catalog.tenant.scope !== scope) throw new Error('These are the rules of another tenant.')
  if (!subject) return createScoped(catalog, guestIn(catalog, scope), scope, environment ?? undefined)
  const cached = cachedScoped(catalog, subject, scope)
  return environment ? createScoped(catalog, cached.subject, scope, environment) : cached
}
