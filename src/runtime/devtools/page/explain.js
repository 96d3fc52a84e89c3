// @ts-check
import { call, messageOf } from './api.js'
import { badge, byId, h, note } from './dom.js'

/** @import { Trace } from '../../core/types' */
/** @import { ExplainQuestion, ExplainReply } from '../protocol' */

const VALUES = { 'true': ['true', 'good'], 'false': ['false', 'bad'], 'unknown': ['unknown', 'warn'], 'record-required': ['needs a record', 'warn'] }

const form = /** @type {HTMLFormElement} */ (document.querySelector('form'))

/** @type {(name: string) => HTMLInputElement} */
const field = name => /** @type {HTMLInputElement} */ (form.elements.namedItem(name))

/** @type {(trace: Trace) => HTMLElement} */
function renderTrace({ text, value, deciding, children }) {
  const [word = '', tone = ''] = VALUES[`${value}`]
  const decides = deciding && !children.length
  return h('li', {},
    h(decides ? 'mark' : 'div', {}, badge(word, tone), ' ', h('code', {}, text), decides && h('b', {}, ' decides')),
    children.length > 0 && h('ul', {}, children.map(renderTrace)),
  )
}

/** @type {(reply: ExplainReply) => HTMLElement} */
function renderAnswer({ who, scope, decision, headline, rules }) {
  const [verdict, tone] = decision.allowed ? ['Allowed', 'good'] : decision.code === 'record-required' ? ['Depends on the record', 'warn'] : ['Refused', 'bad']
  return h('div', {},
    h('h2', {}, badge(verdict, tone), ` for ${who}`, scope !== undefined && ` in scope ${JSON.stringify(scope)}`),
    h('p', {}, headline ?? [decision.code, decision.rule, decision.reason].filter(Boolean).join(': ')),
    rules
      ? h('ul', { className: 'tree' }, rules.map(({ rule, effect, counts, condition }) => h('li', {},
          h('div', {}, h('b', {}, effect), ' ', h('code', {}, rule), h('span', { className: 'quiet' }, counts ? ' counts' : condition.value === 'record-required' ? ' may count' : ' does not count')),
          h('ul', {}, renderTrace(condition)),
        )))
      : note('This policy gives a checker without explain(), so there is only the decision.'),
  )
}

/** @type {(name: string, required?: boolean) => object | undefined} */
function jsonIn(name, required = false) {
  const text = field(name).value.trim()
  try {
    return text || required ? JSON.parse(text) : undefined
  }
  catch (error) {
    throw new Error(`The ${name} is not JSON. Put names and text in double quotes. ${messageOf(error)}`, { cause: error })
  }
}

/** @type {() => ExplainQuestion} */
function questionOf() {
  const who = field('who').value
  return {
    subject: who === 'typed' ? jsonIn('subject', true) : who === 'guest' ? null : undefined,
    action: field('action').value.trim(),
    resource: field('resource').value.trim(),
    record: jsonIn('record'),
    scope: field('scope').value || undefined,
    environment: jsonIn('environment'),
  }
}

async function ask() {
  // An answer that comes late fills an element that has left the page.
  const place = h('div', {})
  byId('answer').replaceChildren(place)
  try {
    place.append(renderAnswer(await call('explain', questionOf())))
  }
  catch (error) {
    place.append(note(messageOf(error), 'bad'))
  }
}

const showSubject = () => void (byId('subject').hidden = field('who').value !== 'typed')

/** @type {(permission: { resource: string, action: string }, roles: string[] | null) => void} */
export function askAbout({ resource, action }, roles) {
  const values = { resource, action, record: '', ...roles ? { who: 'typed', subject: JSON.stringify({ id: 'someone', roles }) } : { who: 'guest' } }
  for (const [name, value] of Object.entries(values)) field(name).value = value
  showSubject()
  void ask()
}

/** @type {(permissions: { resource: string, action: string }[], hasPolicy: boolean) => void} */
export function prepareForm(permissions, hasPolicy) {
  for (const key of /** @type {const} */ (['action', 'resource'])) {
    byId(`${key}s`).replaceChildren(...[...new Set(permissions.map(permission => permission[key]))].map(value => h('option', { value })))
  }
  form.hidden = !hasPolicy
  // An answer from before the reload may be about rules that have changed.
  byId('answer').replaceChildren(...hasPolicy ? [] : [note('There is no server/access.ts, so there are no rules to explain.')])
}

field('who').addEventListener('change', showSubject)
form.addEventListener('submit', (event) => {
  event.preventDefault()
  void ask()
})
