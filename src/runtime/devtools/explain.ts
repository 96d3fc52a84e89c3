import type { Explanation, Trace } from '../core'
import { PARTS, argumentFor, describeValue, expectKeys, isRecord, isText, refuse } from '../core/internal'
import type { CorePolicy, UntypedChecker } from '../core/internal'
import type { ServerAccess } from '../server/define'
import type { ServerEvent } from '../server/nitro'
import { storeOf } from '../testing/sources'
import { catalogTrial, policyTrials, storedSubject } from '../testing/trials'
import type { Asked } from '../testing/trials'
import type { ExplainQuestion, ExplainReply } from './protocol'

type Answer = Pick<Explanation, 'decision'> & Partial<Explanation>

function expectQuestion(body: unknown): asserts body is ExplainQuestion {
  const keys = ['subject', 'action', 'resource', 'record', 'scope', 'environment']
  expectKeys(body, keys, 'invalid-input', 'The question')
  if (!body.action || !body.resource || !isText(body.action) || !isText(body.resource)) {
    refuse('invalid-input', 'The question', 'give an action and a resource.')
  }
}

/** `typed` says that the subject was typed into the tab, and is not the user of this request. */
async function answer(
  policy: ServerAccess<unknown>['policy'],
  asked: Asked,
  { event, typed }: { event: ServerEvent, typed: boolean },
): Promise<Answer> {
  const { subject, action, resource, record, options } = asked
  const store = storeOf(policy)
  // Only a typed subject may bring its own roles: of the real one, an engine reads no more than the id.
  if (store && typed) return catalogTrial(await store.catalog(options.scope), await storedSubject(store, subject), asked).explanation
  if (PARTS in policy) {
    const core = policy as CorePolicy
    return policyTrials(core, core[PARTS]).run(asked).explanation
  }

  const made = typeof policy === 'function'
    ? policy(subject, { event, ...options as object })
    : policy.for(subject, options as object)
  const checker = await made as UntypedChecker
  if (typeof checker.explain === 'function') return checker.explain(action, resource, ...argumentFor(record))
  return { decision: checker.check(action, resource, ...argumentFor(record)) }
}

/** The text has the values. The raw ones could be a bigint or a cycle, which JSON cannot carry. */
function portable({ comparison, ...trace }: Trace): Trace {
  const children = trace.children.map(portable)
  if (!comparison) return { ...trace, children }
  return { ...trace, children, comparison: { ...comparison, actual: undefined, expected: undefined } }
}

function nameOf(subject: unknown): string {
  if (subject === null) return 'a guest'
  return describeValue(isRecord(subject) && 'id' in subject ? subject.id : subject)
}

/** What the question leaves out comes from `server/access.ts`, as for any request. */
export async function explainFor(
  access: ServerAccess<unknown>,
  event: ServerEvent,
  question: unknown,
): Promise<ExplainReply> {
  expectQuestion(question)
  const typed = 'subject' in question
  const subject = (typed ? question.subject : await access.subject(event)) ?? null
  const scope = question.scope ?? await access.scope?.(event) ?? undefined
  const environment = question.environment ?? await access.environment?.(event, { scope, subject })

  const { action, resource, record } = question
  const asked = { subject, action, resource, record, options: { scope, environment } }
  const { decision, rules, summary } = await answer(access.policy, asked, { event, typed })
  const { allowed, code, reason, rule } = decision
  return {
    who: nameOf(subject),
    scope,
    decision: { allowed, code, reason, rule },
    headline: summary?.split('\n')[0],
    // A stored policy has parts that say nothing about this action.
    rules: rules
      ?.filter(({ condition }) => condition.text !== 'never')
      .map(tried => ({ ...tried, condition: portable(tried.condition) })),
  }
}
