import type { GuardsReply, ListedHandler, Place } from '../protocol'
import { badge, h, note, rowHead, table } from './dom.js'

type Open = (place: Place) => void

function guardsOf({ rules, checks, skips, excepted }: ListedHandler): string[] {
  const guards = rules.map(route => `route rule ${route}`)
  if (checks) guards.push('check in the file')
  // Behind a route rule, nothing is public.
  if (rules.length) return guards
  if (skips) guards.push('public, by skipAuthorization')
  if (excepted) guards.push('public, by except')
  return guards
}

function remarkOn({ cached, parsed }: ListedHandler): string {
  if (cached) return 'Cached, so only a route rule or except counts.'
  return parsed ? '' : 'The file could not be parsed.'
}

function lineOf(handler: ListedHandler, open: Open): HTMLElement {
  const { route, method, file } = handler
  const guards = guardsOf(handler)
  const onclick = (): void => open({ file, line: 1, column: 1 })
  return h('tr', {},
    rowHead(route),
    h('td', {}, method?.toUpperCase() ?? 'Any'),
    h('td', {}, guards.length ? guards.join('; ') : badge('None', 'bad')),
    h('td', {}, h('button', { className: 'link', title: 'Open in the editor', onclick }, file)),
    h('td', {}, remarkOn(handler)),
  )
}

export function renderHandlers({ handlers }: GuardsReply, open: Open): HTMLElement {
  if (!handlers.length) return note('The app has no handlers in server/api or server/routes.')
  const unguarded = handlers.filter(handler => !guardsOf(handler).length)
  const others = handlers.filter(handler => guardsOf(handler).length)
  const lines = [...unguarded, ...others].map(handler => lineOf(handler, open))
  return table('Handlers', ['Route', 'Method', 'Guard', 'File', 'Notes'], lines)
}
