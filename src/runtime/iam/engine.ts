import { expectKeys, isIdObject, isPlainObject, isRecord } from '../core/internal'
import { createAdmin } from './admin'
import type { EngineAdmin } from './admin'
import { ASK, STORE } from './ask'
import type { Ask } from './ask'
import { Evaluator, unloadedSubject } from './decisions/evaluator'
import { subjectIdOf } from './base/ids'
import { parseOptions } from './loading/options'
import { permissionsOf } from './decisions/permissions'
import { forFlatRecords, recordOf } from './decisions/records'
import { expectSubject, standingOf } from './catalog/subjects'
import type { Store } from './loading/store'
import type {
  AccessRequest, Decision, EngineChecker, EngineConfig, Environment, Explanation, Mode,
  PermissionCheck, PermissionMap, Resource, SubjectReference,
} from './types'

/** Decides from the roles and policies in a store. If anything fails, a check refuses and reports it. */
export class Engine<
  TAction extends string = string, TResource extends string = string, TRole extends string = string, TScope extends string = string, TMode extends Mode = Mode,
> {
  readonly admin: EngineAdmin<TAction, TResource, TRole, TScope>
  readonly mode: TMode
  readonly #evaluator: Evaluator
  #warnOfHook: boolean

  constructor(config: EngineConfig<NoInfer<TAction>, NoInfer<TResource>, NoInfer<TScope>, TMode>) {
    const options = parseOptions(config as EngineConfig)
    this.mode = options.mode as TMode
    this.#warnOfHook = options.mode === 'development' && !!options.hooks.beforeEvaluate
    this.#evaluator = new Evaluator(options)
    this.admin = createAdmin(options.adapter, change => this.#evaluator.store.invalidate(change)) as EngineAdmin<TAction, TResource, TRole, TScope>
  }

  async can(subjectId: string, action: TAction, resource: Resource<TResource>, environment?: Environment, scope?: TScope): Promise<boolean> {
    const { observed, store } = this.#evaluator
    const now = Date.now()
    const catalog = observed ? undefined : store.catalogs.peek('', now)
    const subject = catalog && store.subjects.peek(subjectId, now)
    try {
      if (subject) return standingOf(catalog, subject, scope, environment).checker.can(action, resource.type as string, recordOf(catalog, resource, true))
    }
    catch {
      // The long way fails alike, and reports it.
    }
    return this.#evaluator.ask(subjectId, { action, resource, environment, scope }, 'loaded', true).then(outcome => outcome.decision.allowed)
  }

  /** The answer of `can`, with its cause. */
  async check(subjectId: string, action: TAction, resource: Resource<TResource>, environment?: Environment, scope?: TScope): Promise<Decision> {
    return (await this.#evaluator.ask(subjectId, { action, resource, environment, scope }, 'loaded')).decision
  }

  /** Like `check`, for a subject whose roles and attributes the caller has loaded. */
  async authorize(request: AccessRequest<TAction, TResource, TScope>): Promise<Decision> {
    const evaluator = this.#evaluator
    try {
      const subject = expectSubject(request.subject)
      return (await evaluator.evaluate([await evaluator.store.catalog(), subject], request, 'loaded')).decision
    }
    catch (error) {
      return evaluator.fail(error, unloadedSubject(request?.subject?.id), request).decision
    }
  }

  /** The decision, with all that was tried. It holds the subject's data: keep it on the server. */
  explain(subjectId: string, action: TAction, resource: Resource<TResource>, environment?: Environment, scope?: TScope): Promise<Explanation> {
    return this.#evaluator.explain(subjectId, { action, resource, environment, scope })
  }

  /** Answers a batch, for display. It rejects only if two different checks have one key. */
  permissions(subjectId: string, checks: readonly PermissionCheck<TAction, TResource, TScope>[], environment?: Environment): Promise<PermissionMap> {
    return permissionsOf(this.#evaluator, subjectId, checks, environment)
  }

  /**
   * A synchronous checker, whose records are flat: `{ ...attributes, id }`. It keeps the rules of this
   * moment, so make one a request. Of a user object, only the id is read. A failure is reported, and rejects.
   */
  async for(subject: SubjectReference, options?: { scope?: TScope | null, environment?: Environment | null }): Promise<EngineChecker<TAction, TResource>> {
    const evaluator = this.#evaluator
    if (this.#warnOfHook) console.warn('[nuxt-can] The checkers of engine.for() do not run beforeEvaluate. Pass what the hook adds as their environment.')
    this.#warnOfHook = false
    const id = isRecord(subject) && !isIdObject(subject) ? subject.id : subject
    try {
      // A scope that is misplaced would skip the denies that test it.
      expectKeys((options ?? {}) as unknown, ['scope', 'environment'], 'invalid-input', 'engine.for() options')
      const [catalog, loaded] = subject == null ? [await evaluator.store.catalog(), null] : await evaluator.load(id)
      const { checker } = standingOf(catalog, loaded, options?.scope, options?.environment)
      return forFlatRecords(checker, error => evaluator.report(error, loaded ?? undefined)) as unknown as EngineChecker<TAction, TResource>
    }
    catch (error) {
      throw evaluator.report(error, unloadedSubject(id))
    }
  }

  /** Drops every cache, after a change made behind `admin`'s back. The promise is for telling other servers, and never rejects. */
  invalidate(): Promise<void> {
    return this.#evaluator.store.invalidate({ kind: 'all' })
  }

  invalidateSubject(subjectId: string): Promise<void> {
    return this.#evaluator.store.invalidate({ kind: 'subject', id: subjectIdOf(subjectId) })
  }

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
    const attributes = given?.attributes === undefined ? {} : given.attributes
    const knowledge = isPlainObject(attributes) && !Object.keys(attributes).length ? 'unloaded' : 'loaded'
    const resource = (isRecord(given) && knowledge === 'unloaded' ? { type: given.type, id: given.id, attributes } : given) as Resource
    const { decision, error } = await this.#evaluator.ask(subjectId, { action, resource, environment, scope }, knowledge)
    if (error) throw error
    return decision
  }
}
