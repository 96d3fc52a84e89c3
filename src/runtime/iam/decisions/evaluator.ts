import { AccessError } from '../../core'
import { abandon, argumentFor, isRecord } from '../../core/internal'
import type { Catalog } from '../catalog/catalog'
import { copyData } from '../base/data'
import { decide, decideWithCause, failure, failureWithCause } from './decision'
import type { Question } from './decision'
import { subjectIdOf } from '../base/ids'
import type { Options } from '../loading/options'
import { loadedRecord, unloadedRecord } from './records'
import { expectSubject, subjectInScope } from '../catalog/subjects'
import { Store } from '../loading/store'
import type { Loaded } from '../loading/store'
import type { AccessRequest, Decision, EngineHooks, Explanation, HookRequest, Resource, Subject } from '../types'

/** How much of the resource the caller has. With nothing, the question is whether some record could pass. */
export type KnownOfResource = 'attributes' | 'id' | 'nothing'

export interface CheckOptions {
  /** Default: `attributes`. */
  known?: KnownOfResource
  /** The caller keeps only the boolean, so the cause is looked up only for a hook. */
  answerOnly?: boolean
}

export interface Outcome {
  decision: Decision
  /** Present when the check failed. It has been reported. */
  error?: Error
}

export type Asked = Omit<AccessRequest, 'subject'>

const ANYTHING: Asked = { action: '*', resource: { type: '*', attributes: {} } }

/** Stands in a report for a subject that could not be loaded. */
export function unloadedSubject(id: unknown): Subject {
  return { id: typeof id === 'object' ? '' : String(id), roles: [], scopedRoles: [], attributes: {} }
}

function recordOf(catalog: Catalog, resource: Resource, known: KnownOfResource): object | undefined {
  if (known === 'attributes') return loadedRecord(catalog, resource)
  if (known === 'id') return unloadedRecord(resource)
  return undefined
}

/** Takes a request through the store, the hooks and the core. Nothing here rejects, but for `load`. */
export class Evaluator {
  readonly store: Store
  /** Whether a hook has to see each request. */
  readonly hasRequestHooks: boolean
  readonly #hooks: EngineHooks
  readonly #inDevelopment: boolean
  readonly #begin: Options['variant']['begin']

  constructor(options: Options) {
    const { hooks } = options
    this.#hooks = hooks
    this.#inDevelopment = options.mode === 'development'
    this.#begin = options.variant.begin
    this.hasRequestHooks = !!(hooks.beforeEvaluate || hooks.afterEvaluate || hooks.onDeny)
    this.store = new Store(options, error => this.report(error))
  }

  async can(subjectId: unknown, asked: Asked): Promise<boolean> {
    const { decision } = await this.check(subjectId, asked, { answerOnly: true })
    return decision.allowed
  }

  check(subjectId: unknown, asked: Asked, options?: CheckOptions): Promise<Outcome> {
    return this.load(subjectId, asked.scope).then(
      loaded => this.evaluate(loaded, asked, options),
      error => this.fail(error, unloadedSubject(subjectId), asked),
    )
  }

  async explain(subjectId: unknown, asked: Asked): Promise<Explanation> {
    try {
      const loaded = await this.load(subjectId, asked.scope)
      const { question } = await this.#prepare(loaded, asked, 'attributes')
      const { scoped, action, resource, record } = question
      const decision = decideWithCause(question)
      const { rules, summary, unknownRoles, scope } = scoped.checker.explain(action, resource, ...argumentFor(record))
      const roles = [...scoped.subject!.roles]
      return { decision, roles, unknownRoles, scope, rules: copyData(rules), summary: `${decision.reason}.\n${summary}` }
    }
    catch (cause) {
      const error = this.report(cause, unloadedSubject(subjectId), asked)
      const decision = failureWithCause(error)
      return { decision, roles: [], unknownRoles: [], scope: asked.scope, rules: [], summary: decision.reason }
    }
  }

  async load(subjectId: unknown, scope: unknown): Promise<Loaded> {
    return this.store.load(subjectIdOf(subjectId), scope)
  }

  /** Decides for a subject that is loaded already, with the hooks around the decision. */
  async evaluate(loaded: Loaded, asked: Asked, options: CheckOptions = {}): Promise<Outcome> {
    const { known = 'attributes', answerOnly = false } = options
    const hooks = this.#hooks
    const finish = this.#begin?.()
    try {
      const { question, request } = await this.#prepare(loaded, asked, known)
      const causeIsRead = this.hasRequestHooks || !answerOnly
      const plain = this.#inDevelopment && causeIsRead ? decideWithCause(question) : decide(question)
      const decision = finish?.(plain) ?? plain
      if (hooks.afterEvaluate) await hooks.afterEvaluate(request, decision)
      if (hooks.onDeny && !decision.allowed) await hooks.onDeny(request, decision)
      return { decision }
    }
    catch (error) {
      return this.fail(error, loaded.subject, asked)
    }
  }

  /** Runs `beforeEvaluate`, and turns the request that it leaves into a question for the core. */
  async #prepare(
    loaded: Loaded,
    asked: Asked,
    known: KnownOfResource,
  ): Promise<{ question: Question, request: HookRequest }> {
    let { subject } = loaded
    // Hooks get a copy, so that what one does to the subject never reaches the cache.
    let request: AccessRequest = { ...asked, subject: this.hasRequestHooks ? copyData(subject) : subject }
    if (this.#hooks.beforeEvaluate) {
      request = await this.#hooks.beforeEvaluate(request as HookRequest)
      if (!isRecord(request)) throw new AccessError('invalid-input', 'The beforeEvaluate hook must return the request.')
      subject = expectSubject(request.subject)
    }
    const { action, resource, scope, environment } = request
    if (!isRecord(resource)) {
      abandon(resource)
      throw new AccessError('invalid-input', 'A resource must be { type, id?, attributes }. Is an await missing?')
    }
    // The hook may have moved the request to another tenant.
    const catalog = scope === loaded.scope ? loaded.catalog : await this.store.catalog(scope)
    const record = recordOf(catalog, resource, known)
    const scoped = subjectInScope(catalog, subject, scope, environment)
    const question = { catalog, scoped, action, resource: resource.type, record }
    return { question, request: request as HookRequest }
  }

  /** Reports a failure, and refuses the request. */
  fail(cause: unknown, subject: Subject, asked?: Asked): Outcome {
    const error = this.report(cause, subject, asked)
    return { error, decision: this.#inDevelopment ? failureWithCause(cause) : failure() }
  }

  /** Tells `onError`, or else the console. */
  report(cause: unknown, subject = unloadedSubject(''), asked = ANYTHING): Error {
    const error = cause instanceof Error ? cause : new Error(String(cause), { cause })
    const logBoth = (hookFailure: unknown): void => console.error(error, hookFailure)
    try {
      if (this.#hooks.onError) {
        const request = { ...asked, subject: copyData(subject) } as HookRequest
        Promise.resolve(this.#hooks.onError(error, request)).catch(logBoth)
      }
      else {
        console.error(error)
      }
    }
    catch (hookFailure) {
      logBoth(hookFailure)
    }
    return error
  }
}
