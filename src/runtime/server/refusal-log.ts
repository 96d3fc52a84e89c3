// Development only: the line holds the subject's data.
import type { Explanation, RuleTrace, Trace } from '../core'
import { describeHolder } from '../core/internal'
import type { Refused, RefusedFields } from '../shared/bridge'
import { withoutQuery } from '../shared/paths'
import { checkerOf } from './access'
import type { CommonEvent } from './nitro'

/** The comparisons that decided, each with its value. */
function describeDeciding({ value, text, cause, children }: Trace): string {
  const parts = children.filter(child => child.deciding).map(describeDeciding).join('; ')
  if (parts) return text === 'not' ? `not (${parts})` : parts
  return `${value === 'record-required' ? 'needs the record' : value}: ${text}${cause ? `. ${cause}` : ''}`
}

const describeRule = ({ effect, rule, condition }: RuleTrace): string => `[${effect} ${rule}, ${describeDeciding(condition)}]`

function describeCause({ summary, rules }: Explanation): string {
  const [headline] = summary.split('\n')
  return [headline, ...rules.filter(rule => rule.condition.deciding).map(describeRule)].join(' ')
}

/** Empty if no field was refused. */
function describeFields({ unmasked, moved }: RefusedFields): string {
  const causes: string[] = []
  if (unmasked.length) causes.push(`no write mask has ${unmasked.join(', ')}.`)
  if (moved.length) {
    causes.push(`tenantField refuses changes that may set ${moved.join(', ')} to anything but the scope. `
      + 'Pass a plain object that leaves it out, or holds the scope.')
  }
  return causes.join(' Also, ')
}

async function describeRefusal(event: CommonEvent, { action, resource, given = [], fields }: Refused): Promise<string> {
  const checker = await checkerOf(event)
  const ofFields = fields && describeFields(fields)
  // A checker from a snapshot cannot explain.
  if (!checker.explain) return `${action} ${resource}: ${ofFields || `${checker.check(action, resource, ...given).code}.`}`
  const explanation = checker.explain(action, resource, ...given)
  const cause = ofFields ? `${action} ${resource}: ${ofFields}` : describeCause(explanation)
  return `${cause} ${checker.guest ? 'A guest. ' : ''}${describeHolder(explanation)}`
}

/** Logs one line that says who was refused, and why. It never rejects. */
export async function logRefusal(event: CommonEvent, refused: Refused): Promise<void> {
  const cause = await describeRefusal(event, refused).catch(error => `It could not be explained: ${error}`)
  const line = `[nuxt-can] ${refused.status} ${event.method} ${withoutQuery(event.path)}: ${cause}`
  // Parts of it come from the request, and must not start a line of their own or steer the terminal.
  console.warn(line.replace(/\p{Cc}/gu, ' '))
}
