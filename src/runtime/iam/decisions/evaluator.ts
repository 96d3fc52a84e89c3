import { AccessError } from '../../core'
import { abandon, isRecord } from '../../core/internal'
import type { Catalog } from './catalog'
import { copyData } from './data'
import { decide, failure } from './decision'
import type { Question } from './decision'
import { subjectIdOf } from '../base/ids'
import type { Options } from '../loading/options'
import { recordOf } from './records'
import { expectSubject, standingOf } from '../catalog/subjects'
import { Store } from '../loading/store'
import type { AccessRequest, Decision, EngineHooks, Explanation, HookRequest, Subject } from '../types'

/** What is known of the resource: its attributes, only its id, or nothing, in which case some record must be able to pass. */
export type Knowledge = 'loaded' | 'unloaded' | 'some'

export type Loaded = readonly [Catalog, Subject]

export interface Outcome {
  decision: Decision
  /** Present when the check failed. It has been reported. */
  error?: Error
}

export type Asked = Omit<AccessRequest, 'subject'>

const ANYTHING: Asked = { action: '*', resource: { type: '*', attributes: {} } }

/** Stands in a report for a subject that could not be loaded. */
export const unloadedSubject = (id: unknown): Subject => ({ id: typeof id === 'object' ? '' : String(id), roles: [], scopedRoles: [], attributes: {} })

/** Takes a request through the store, the hooks and the core. Nothing here rejects, but for `load`. */
export class Evaluator {
  readonly store: Store
  /** Whether a hook has to see each request. */
  readonly observed: boolean
  readonly #hooks: EngineHooks
  readonly #detailed: boolean

  constructor(options: Options) {
    const { hooks } = options
    this.#hooks = hooks
    this.#detailed = options.mode === 'development'
    this.observed = !!(hooks.beforeEvaluate || hooks.afterEvaluate || hooks.onDeny)
    this.store = new Store(options, error => this.report(error))
  }

  report(cause: unknown, subject = unloadedSubject(''), asked = ANYTHING): Error {
    const error = cause instanceof Error ? cause : new Error(String(cause), { cause })
    const log = (failed: unknown): void => console.error(error, failed)
    try {
      if (this.#hooks.onError) Promise.resolve(this.#hooks.onError(error, { ...asked, subject: copyData(subject) } as HookRequest)).catch(log)
      else console.error(error)
    }
    catch (failed) {
      log(failed)
    }
    return error
  }

  fail(cause: unknown, subject: Subject, asked?: Asked): Outcome {
    return { error: this.report(cause, subject, asked), decision: failure(cause, this.#detailed) }
  }

  async load(subjectId: unknown): Promise<Loaded> {
    const id = subjectIdOf(subjectId)
    return Promise.all([this.store.catalog(), this.store.subject(id)])
  }

  async #prepare([catalog, loaded]: Loaded, asked: Asked, knowledge: Knowledge): Promise<[Question, HookRequest]> {
    let subject = loaded
    // Hooks get a copy, so that what one does to the subject never reaches the cache.
    let request: AccessRequest = { ...asked, subject: this.observed ? copyData(subject) : subject }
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
    const record = knowledge === 'some' ? undefined : recordOf(catalog, resource, knowledge === 'loaded')
    return [{ catalog, standing: standingOf(catalog, subject, scope, environment), action, resource: resource.type, record }, request as HookRequest]
  }

  /** `brief` is for a caller that keeps only the boolean. */
  async evaluate(loaded: Loaded, asked: Asked, knowledge: Knowledge, brief = false): Promise<Outcome> {
    const hooks = this.#hooks
    try {
      const [question, request] = await this.#prepare(loaded, asked, knowledge)
      const decision = decide(question, this.#detailed && (this.observed || !brief))
      if (hooks.afterEvaluate) await hooks.afterEvaluate(request, decision)
      if (hooks.onDeny && !decision.allowed) await hooks.onDeny(request, decision)
      return { decision }
    }
    catch (error) {
      return this.fail(error, loaded[1], asked)
    }
  }

  ask(subjectId: unknown, asked: Asked, knowledge: Knowledge, brief?: boolean): Promise<Outcome> {
    return this.load(subjectId).then(loaded => this.evaluate(loaded, asked, knowledge, brief), error => this.fail(error, unloadedSubject(subjectId), asked))
  }

  async explain(subjectId: unknown, asked: Asked): Promise<Explanation> {
    try {
      const [question] = await this.#prepare(await this.load(subjectId), asked, 'loaded')
      const { standing, action, resource, record } = question
      const decision = decide(question, true)
      const { rules, summary } = standing.checker.explain(action, resource, record)
      return { decision, roles: [...standing.subject!.roles], rules: copyData(rules), summary: `${decision.reason}.\n${summary}` }
    }
    catch (error) {
      const decision = failure(this.report(error, unloadedSubject(subjectId), asked), true)
      return { decision, roles: [], rules: [], summary: decision.reason }
    }
  }
}
