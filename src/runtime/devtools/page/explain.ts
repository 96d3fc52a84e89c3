import type { ExplainQuestion, ExplainReply, GuardsReply } from '../protocol'
import { renderAnswer } from './answer.js'
import { call, messageOf } from './api.js'
import { byId, h, note } from './dom.js'
import type { Permission } from './permissions.js'

const form = document.querySelector('form')!

const field = (name: string): HTMLInputElement => form.elements.namedItem(name) as HTMLInputElement

function jsonIn(name: string): object {
  try {
    return JSON.parse(field(name).value.trim())
  }
  catch (error) {
    const message = `The ${name} is not JSON. Put names and text in double quotes. ${messageOf(error)}`
    throw new Error(message, { cause: error })
  }
}

const optionalJsonIn = (name: string): object | undefined => field(name).value.trim() ? jsonIn(name) : undefined

function subjectOf(): ExplainQuestion['subject'] {
  const who = field('who').value
  if (who === 'typed') return jsonIn('subject')
  return who === 'guest' ? null : undefined
}

function questionOf(): ExplainQuestion {
  return {
    subject: subjectOf(),
    action: field('action').value.trim(),
    resource: field('resource').value.trim(),
    record: optionalJsonIn('record'),
    scope: field('scope').value || undefined,
    environment: optionalJsonIn('environment'),
  }
}

async function ask(): Promise<void> {
  // An answer that comes late fills an element that has left the page.
  const place = h('div', {})
  byId('answer').replaceChildren(place)
  try {
    place.append(renderAnswer(await call<ExplainReply>('explain', questionOf())))
  }
  catch (error) {
    place.append(note(messageOf(error), 'bad'))
  }
}

function showSubject(): void {
  byId('subject').hidden = field('who').value !== 'typed'
}

/** Fills the form and sends it. `roles` is null for a guest. */
export function askAbout({ resource, action }: Permission, roles: string[] | null): void {
  field('resource').value = resource
  field('action').value = action
  field('record').value = ''
  field('who').value = roles ? 'typed' : 'guest'
  if (roles) field('subject').value = JSON.stringify({ id: 'someone', roles })
  showSubject()
  void ask()
}

function suggest(listId: string, values: string[]): void {
  byId(listId).replaceChildren(...[...new Set(values)].map(value => h('option', { value })))
}

export function prepareForm(permissions: Permission[], { hasPolicy }: GuardsReply): void {
  suggest('actions', permissions.map(({ action }) => action))
  suggest('resources', permissions.map(({ resource }) => resource))
  form.hidden = !hasPolicy
  // An answer from before the reload may be about rules that have changed.
  byId('answer').replaceChildren()
  if (!hasPolicy) byId('answer').append(note('There is no server/access.ts, so there are no rules to explain.'))
}

field('who').addEventListener('change', showSubject)
form.addEventListener('submit', (event) => {
  event.preventDefault()
  void ask()
})
