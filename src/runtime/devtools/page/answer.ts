import type { RuleTrace, Trace } from '../../core'
import type { ExplainReply } from '../protocol'
import { badge, h, note } from './dom.js'
import type { Tone } from './dom.js'

const VALUES: Record<`${Trace['value']}`, [word: string, tone: Tone]> = {
  'true': ['true', 'good'],
  'false': ['false', 'bad'],
  'unknown': ['unknown', 'warn'],
  'record-required': ['needs a record', 'warn'],
}

function renderTrace({ text, value, deciding, children }: Trace): HTMLElement {
  const [word, tone] = VALUES[`${value}`]
  const decides = deciding && !children.length
  return h('li', {},
    h(decides ? 'mark' : 'div', {}, badge(word, tone), ' ', h('code', {}, text), decides && h('b', {}, ' decides')),
    children.length > 0 && h('ul', {}, children.map(renderTrace)),
  )
}

function weightOf({ counts, condition }: RuleTrace): string {
  if (counts) return 'counts'
  return condition.value === 'record-required' ? 'may count' : 'does not count'
}

function renderRule(tried: RuleTrace): HTMLElement {
  const weight = h('span', { className: 'quiet' }, ` ${weightOf(tried)}`)
  return h('li', {},
    h('div', {}, h('b', {}, tried.effect), ' ', h('code', {}, tried.rule), weight),
    h('ul', {}, renderTrace(tried.condition)),
  )
}

function renderVerdict({ allowed, code }: ExplainReply['decision']): HTMLElement {
  if (allowed) return badge('Allowed', 'good')
  if (code === 'record-required') return badge('Depends on the record', 'warn')
  return badge('Refused', 'bad')
}

export function renderAnswer({ who, scope, decision, headline, rules }: ExplainReply): HTMLElement {
  return h('div', {},
    h('h2', {}, renderVerdict(decision), ` for ${who}`, scope !== undefined && ` in scope ${JSON.stringify(scope)}`),
    h('p', {}, headline ?? [decision.code, decision.rule, decision.reason].filter(Boolean).join(': ')),
    rules
      ? h('ul', { className: 'tree' }, rules.map(renderRule))
      : note('This policy gives a checker without explain(), so there is only the decision.'),
  )
}
