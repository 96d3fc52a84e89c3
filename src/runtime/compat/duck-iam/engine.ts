import { isRecord, kindName, refuse } from '../../core/internal'
import { Engine as PlainEngine } from '../../iam'
import type { AccessRequest, Decision as PlainDecision, EngineConfig as PlainConfig, Mode, Subject } from '../../iam'
import { STORE, VARIANT, copyData, subjectIdOf } from '../../iam/internal'
import { adaptHooks, rolesInScope } from './hooks'
import type { Answer, Engine as EngineType, EngineConfig, ExplainResult } from './types'
import { DUCK_IAM, begin } from './variant'

type Question = Parameters<PlainEngine['can']>

function plainConfigOf(config: EngineConfig): PlainConfig {
  if (!isRecord(config)) return config
  const { defaultEffect = 'deny', hooks, ...rest } = config as EngineConfig
  if (defaultEffect !== 'deny') {
    const reason = 'With "allow", a misspelt name or a role that is gone would grant. Give every user a role instead.'
    const problem = `expected "deny", but got ${kindName(defaultEffect)}.`
    refuse('invalid-input', 'Engine option defaultEffect', `${problem} ${reason}`)
  }
  const variant = { [VARIANT]: DUCK_IAM }
  return { ...rest, ...variant, hooks: isRecord(hooks as unknown) ? adaptHooks(hooks!) : hooks }
}

/** The plain engine, without the types of the three methods that give other shapes here. */
const Base = PlainEngine as new (config: PlainConfig) => Pick<PlainEngine, 'mode' | typeof STORE>
const plain = PlainEngine.prototype

class DuckEngine extends Base {
  constructor(config: EngineConfig) {
    super(plainConfigOf(config))
  }

  check(...question: Question): Promise<Answer<Mode>> {
    return this.#answer(() => plain.check.apply(this, question))
  }

  authorize(request: AccessRequest): Promise<Answer<Mode>> {
    return this.#answer(() => plain.authorize.call(this, request))
  }

  async explain(...question: Question): Promise<ExplainResult> {
    const [subjectId, action, resource] = question
    const finish = begin()
    const explanation = await plain.explain.apply(this, question)
    const decision = finish(explanation.decision)
    const { scope } = explanation
    const subject = await this.#subjectOrNobody(subjectId)
    return {
      ...explanation,
      decision,
      request: { action, resourceType: resource?.type, resourceId: resource?.id, scope },
      subject: {
        id: subject.id,
        roles: [...subject.roles],
        scopedRolesApplied: rolesInScope(subject, scope),
        attributes: copyData(subject.attributes),
      },
    }
  }

  async #answer(decide: () => Promise<PlainDecision>): Promise<Answer<Mode>> {
    const finish = begin()
    const decision = await decide()
    return this.mode === 'production' ? decision.allowed : finish(decision)
  }

  async #subjectOrNobody(id: unknown): Promise<Subject> {
    try {
      return await this[STORE].subject(subjectIdOf(id))
    }
    catch {
      // The explanation has reported the failure.
      return { id: String(id), roles: [], attributes: {} }
    }
  }
}

interface EngineConstructor {
  new<
    TAction extends string = string,
    TResource extends string = string,
    TRole extends string = string,
    TScope extends string = string,
    TMode extends Mode = 'development',
  >(
    config: EngineConfig<NoInfer<TAction>, NoInfer<TResource>, NoInfer<TScope>, TMode>,
  ): Engine<TAction, TResource, TRole, TScope, TMode>
}

export type Engine<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
  TMode extends Mode = 'development',
> = EngineType<TAction, TResource, TRole, TScope, TMode>

/** The `Engine` of `nuxt-can/iam` with duck-iam's shapes: in production, `check` and `authorize` give a boolean. */
export const Engine = DuckEngine as object as EngineConstructor
