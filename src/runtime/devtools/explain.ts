import type { Checker, Explanation, Trace } from '../core'
import { PARTS, describeValue, expectKeys, isRecord, isText, refuse } from '../core/internal'
import type { CorePolicy, UntypedAccess } from '../core/internal'
import type { ServerAccess } from '../server/define'
import type { H3Event } from '../server/nitro'
import { storeOf } from '../testing/sources'
import { catalogTrial, policyTrials, storedSubject } from '../testing/trials'
import type { Asked } from '../testing/trials'
import type { ExplainQuestion, ExplainReply } from './protocol'

type Answer = Pick<Explanation, 'decision'> & Partial<Explanation>

function parseQuestion(body: unknown): ExplainQuestion {
  expectKeys(body, ['subject', 'action', 'resource', 'record', 'scope', 'environment'], 'invalid-input', 'The question')
  if (!body.action || !body.resource || !isText(body.action) || !isText(body.resource)) refuse('invalid-input', 'The question', 'give an action and a resource.')
  return body as unknown as ExplainQuestion
}

async function answer(policy: ServerAccess<unknown>['policy'], event: H3Event, asked: Asked, typed: boolean): Promise<Answer> {
  const { subject, action, resource, record, options } = asked
  const store = storeOf(policy)
  // Only a typed subject may bring its own roles: of the real one, an engine reads no more than the id.
  if (store && typed) return catalogTrial(await store.catalog(), await storedSubject(store, subject), asked).explanation
  if (PARTS in policy) return policyTrials(policy as CorePolicy, (policy as CorePolicy)[PARTS]).run(asked).explanation

  const checker = await (typeof policy === 'function' ? policy(subject, { event, ...options as object }) : policy.for(subject, options as object)) as Checker<UntypedAccess>
  return typeof checker.explain === 'function' ? checker.explain(action, resource, record) : { decision: checker.check(action, resource, record) }
}

/** The text has the values. The raw ones could be a bigint or a cycle, which JSON cannot carry. */
function portable({ comparison, ...trace }: Trace): Trace {
  return { ...trace, ...comparison && { comparison: { ...comparison, actual: undefined, expected: undefined } }, children: trace.children.map(portable) }
}

/** What the question leaves out comes from `server/access.ts`, as for any request. */
export async function explainFor(access: ServerAccess<unknown>, event: H3Event, body: unknown): Promise<ExplainReply> {
  const question = parseQuestion(body)
  const typed = 'subject' in question
  const subject = (typed ? question.subject : await access.subject(event)) ?? null
  const scope = question.scope ?? await access.scope?.(event) ?? undefined
  const environment = question.environment ?? await access.environment?.(event)

  const asked = { subject, action: question.action, resource: question.resource, record: question.record, options: { scope, environment } }
  const { decision: { allowed, code, reason, rule }, rules, summary } = await answer(access.policy, event, asked, typed)
  return {
    who: subject === null ? 'a guest' : describeValue(isRecord(subject) && 'id' in subject ? subject.id : subject),
    scope,
    decision: { allowed, code, reason, rule },
    headline: summary?.split('\n')[0],
    // A stored policy has parts that say nothing about this action.
    rules: rules?.filter(({ condition }) => condition.text !== 'never').map(tried => ({ ...tried, condition: portable(tried.condition) })),
  }
}
