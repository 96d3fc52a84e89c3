import { checkKeys, isIdObject, isPlainObject, isRecord, narrowed, onlyProblem, refuse } from '../core/internal'
import { createAdmins } from './admin/admin'
import type { Admins } from './admin/admin'
import { ASK } from './decisions/ask'
import type { Ask } from './decisions/ask'
import { Evaluator, unloadedSubject } from './decisions/evaluator'
import type { Asked } from './decisions/evaluator'
import { expectId, idAsText, subjectIdOf } from './base/ids'
import { parseOptions } from './loading/options'
import { ORIGIN, STORE } from './decisions/origin'
import type { Origin } from './decisions/origin'
import { permissionsOf } from './decisions/permissions'
import { forFlatRecords, loadedRecord } from './decisions/records'
import { expectSubject, subjectInScope } from './catalog/subjects'
import type { Store } from './loading/store'
import type {
  AccessRequest, Decision, EngineAdmin, EngineChecker, EngineConfig, Environment, Explanation, Id, IdOf, Mode,
  PermissionCheck, PermissionMap, Resource, SubjectReference, TenantAdmin, TenantAdminOptions,
} from './types'

/** Guards say that they have not loaded a resource by leaving its attributes out, or empty. */
function hasNoAttributes(resource: Parameters<Ask>[2]): boolean {
  const attributes = resource?.attributes
  return attributes === undefined || (isPlainObject(attributes) && !Object.keys(attributes).length)
}

/** Hooks see the scope as text. Anything that is no scope stays as it is, and is refused later. */
function askedOf(action: string, resource: Resource, environment: Environment | undefined, scope: Id | undefined): Asked {
  return { action, resource, environment, scope: idAsText(scope) as string | undefined }
}

/** What guards take: an `Engine`, or duck-iam's, which gives its decisions in another shape. */
export type EngineLike<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> = Omit<Engine<TAction, TResource, TRole, TScope>, 'check' | 'authorize' | 'explain'>

/** Decides from the roles and policies in a store. If anything fails, a check refuses and reports it. */
export class Engine<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
  TMode extends Mode = Mode,
> {
  readonly admin: EngineAdmin<TAction, TResource, TRole, TScope>
  readonly mode: TMode
  readonly #evaluator: Evaluator
  readonly #admins: Admins
  #warnOfHook: boolean

  constructor(config: EngineConfig<NoInfer<TAction>, NoInfer<TResource>, NoInfer<TScope>, TMode>) {
    const options = parseOptions(config as EngineConfig)
    this.mode = options.mode as TMode
    this.#warnOfHook = options.mode === 'development' && !!options.hooks.beforeEvaluate
    this.#evaluator = new Evaluator(options)
    this.#admins = createAdmins(this.#evaluator.store, options, error => this.#evaluator.report(error))
    this.admin = this.#admins.shared as EngineAdmin<TAction, TResource, TRole, TScope>
  }

  /** The admin of one tenant's own roles, policies and assignments. Throws on a scope or an actor that is missing. */
  adminFor(scope: IdOf<TScope>, ...options: [options?: TenantAdminOptions]): TenantAdmin<TAction, TResource, TScope> {
    return this.#admins.forTenant(scope, ...options) as TenantAdmin<TAction, TResource, TScope>
  }

  async can(
    subjectId: Id,
    action: TAction,
    resource: Resource<TResource>,
    environment?: Environment,
    scope?: IdOf<TScope>,
  ): Promise<boolean> {
    const cached = this.#canFromCache(subjectId, action, resource, environment, scope)
    return cached ?? this.#evaluator.can(subjectId, askedOf(action, resource, environment, scope))
  }

  /**
   * The answer if the caches hold all that it takes, and no hook has to see the request. This is here for speed:
   * it awaits nothing, and takes its arguments one by one so that no request object is made.
   */
  #canFromCache(
    subjectId: Id,
    action: string,
    resource: Resource,
    environment: Environment | undefined,
    scope: Id | undefined,
  ): boolean | undefined {
    const { hasRequestHooks, store } = this.#evaluator
    if (hasRequestHooks) return undefined
    const now = Date.now()
    const subject = store.subjects.peek(idAsText(subjectId) as string, now)
    if (!subject) return undefined
    try {
      const catalog = store.peekCatalog(scope, now)
      if (!catalog) return undefined
      const { checker } = subjectInScope(catalog, subject, scope, environment)
      return checker.can(action, resource.type, loadedRecord(catalog, resource))
    }
    catch {
      // The evaluator fails alike, and reports it.
      return undefined
    }
  }

  /** The answer of `can`, with its cause. */
  async check(
    subjectId: Id,
    action: TAction,
    resource: Resource<TResource>,
    environment?: Environment,
    scope?: IdOf<TScope>,
  ): Promise<Decision> {
    const { decision } = await this.#evaluator.check(subjectId, askedOf(action, resource, environment, scope))
    return decision
  }

  /** Like `check`, for a subject whose roles and attributes the caller has loaded. */
  async authorize(request: AccessRequest<TAction, TResource, TScope>): Promise<Decision> {
    const evaluator = this.#evaluator
    try {
      const subject = expectSubject(request.subject)
      const { catalog, scope } = await evaluator.store.load(null, request.scope)
      const { decision } = await evaluator.evaluate({ catalog, scope, subject }, request)
      return decision
    }
    catch (error) {
      return evaluator.fail(error, unloadedSubject(request?.subject?.id), request).decision
    }
  }

  /** The decision, with all that was tried. It holds the subject's data: keep it on the server. */
  explain(
    subjectId: Id,
    action: TAction,
    resource: Resource<TResource>,
    environment?: Environment,
    scope?: IdOf<TScope>,
  ): Promise<Explanation> {
    return this.#evaluator.explain(subjectId, askedOf(action, resource, environment, scope))
  }

  /** Answers a batch, for display. It rejects only if two different checks have one key. */
  permissions(
    subjectId: Id,
    checks: readonly PermissionCheck<TAction, TResource, TScope>[],
    environment?: Environment,
  ): Promise<PermissionMap> {
    return permissionsOf(this.#evaluator, subjectId, checks, environment)
  }

  /**
   * A synchronous checker, whose records are flat: `{ ...attributes, id }`. It keeps the rules of this
   * moment, so make one a request. Of a user object, only the id is read. A failure is reported, and rejects.
   */
  async for(
    subject: SubjectReference,
    options?: { scope?: IdOf<TScope> | null, environment?: Environment | null, only?: readonly string[] },
  ): Promise<EngineChecker<TAction, TResource>> {
    const evaluator = this.#evaluator
    this.#warnOnceOfHook()
    const id = isRecord(subject) && !isIdObject(subject) ? subject.id : subject
    try {
      // A scope that is misplaced would skip the denies that test it.
      checkKeys(options ?? {}, ['scope', 'environment', 'only'], 'invalid-input', 'engine.for() options')
      const only = options?.only
      const problem = onlyProblem(only)
      if (problem) refuse('invalid-input', 'engine.for() options', problem)
      const { catalog, subject: loaded } = await evaluator.store.load(subject == null ? null : subjectIdOf(id), options?.scope)
      const { checker } = subjectInScope(catalog, loaded, options?.scope, options?.environment)
      const guarded = forFlatRecords(checker, error => evaluator.report(error, loaded ?? undefined))
      const made: object & { [ORIGIN]?: Origin } = only ? narrowed(guarded, only) : guarded
      made[ORIGIN] = { store: evaluator.store, subject: loaded }
      return made as EngineChecker<TAction, TResource>
    }
    catch (error) {
      throw evaluator.report(error, unloadedSubject(id))
    }
  }

  #warnOnceOfHook(): void {
    if (!this.#warnOfHook) return
    console.warn(
      '[nuxt-can] The checkers of engine.for() do not run beforeEvaluate. '
      + 'Pass what the hook adds as their environment.',
    )
    this.#warnOfHook = false
  }

  /**
   * Drops every cache, after a change made behind `admin`'s back.
   * The promise is for telling other servers, and never rejects.
   */
  invalidate(): Promise<void> {
    return this.#evaluator.store.invalidate({ kind: 'all' })
  }

  invalidateSubject(subjectId: Id): Promise<void> {
    return this.#evaluator.store.invalidate({ kind: 'subject', id: subjectIdOf(subjectId) })
  }

  /** Drops one tenant's own rules, and the subjects that hold a role there. */
  invalidateTenant(scope: IdOf<TScope>): Promise<void> {
    return this.#evaluator.store.invalidate({ kind: 'tenant', id: expectId(idAsText(scope), 'scope') })
  }

  /** The shared ones. */
  invalidatePolicies(): Promise<void> {
    return this.#evaluator.store.invalidate({ kind: 'policies' })
  }

  /** Drops the subjects too, since a deleted role takes its assignments along. */
  invalidateRoles(): Promise<void> {
    return this.invalidate()
  }

  /** Stops listening to the invalidator. After that, every check reads the store. */
  close(): void {
    this.#evaluator.store.close()
  }

  /** For the test helpers. Not public. */
  get [STORE](): Store {
    return this.#evaluator.store
  }

  /** For the framework guards. Not public. */
  readonly [ASK]: Ask = async (subjectId, action, given, environment, scope) => {
    const known = hasNoAttributes(given) ? 'id' : 'attributes'
    const resource = known === 'id' && isRecord(given)
      ? { type: given.type, id: given.id, attributes: given.attributes ?? {} }
      : given
    const asked = { action, resource, environment, scope } as Asked
    const { decision, error } = await this.#evaluator.check(subjectId, asked, { known })
    if (error) throw error
    return decision
  }
}
