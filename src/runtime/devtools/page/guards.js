// @ts-check
import { badge, h, nameOf, note, table } from './dom.js'

/** @import { FoundGuard, GuardsReply, PolicyRow } from '../protocol' */

/** @type {(guard: FoundGuard, app: GuardsReply, row: PolicyRow | undefined) => HTMLElement | undefined} */
function verdictOf({ kind, strict }, { hasCanFunction }, row) {
  // The app's own __can__ answers these, whatever the policy says.
  if (!row || (hasCanFunction && kind !== 'route rule' && kind !== 'authorize')) return undefined
  if (!row.passable.some) return badge('No role can pass', 'bad')
  if (strict && !row.passable.all) return h('span', {}, badge('No role can pass', 'bad'), ` It needs a record. ${kind === 'authorize' ? 'Pass one.' : 'Write { some }.'}`)
}

/** @type {(app: GuardsReply, rows: PolicyRow[], open: (guard: FoundGuard) => void) => HTMLElement[]} */
export function renderGuards(app, rows, open) {
  const { guards, permissions, skipped } = app
  const declared = Object.entries(permissions ?? {}).flatMap(([resource, actions]) => actions.map(action => nameOf({ resource, action })))
  const used = new Set(guards.map(nameOf))
  const unused = [...new Set(declared)].filter(name => !used.has(name))
  const rowsByName = new Map(rows.map(row => [nameOf(row), row]))

  const lines = guards.map(guard => h('tr', {},
    h('th', { scope: 'row' }, h('code', {}, nameOf(guard))),
    h('td', {}, guard.kind, guard.route && h('code', {}, ` ${guard.route}`)),
    h('td', {}, guard.file ? h('button', { className: 'link', title: 'Open in the editor', onclick: () => open(guard) }, `${guard.file}:${guard.line}`) : 'Added by a module'),
    h('td', {}, permissions && !declared.includes(nameOf(guard)) && badge('Not declared', 'warn'), verdictOf(guard, app, rowsByName.get(nameOf(guard)))),
  ))
  const idle = unused.map(name => h('tr', {},
    h('th', { scope: 'row' }, h('code', {}, name)), h('td', {}), h('td', {}), h('td', {}, badge('No guard uses it', 'warn')),
  ))
  // What needs attention comes first.
  const marked = (/** @type {HTMLElement} */ line) => Number(!!line.querySelector('.badge'))
  const all = [...lines, ...idle].sort((a, b) => marked(b) - marked(a))
  return [
    ...skipped.length ? [note(`These files could not be parsed, so their guards may be missing: ${skipped.join(', ')}`, 'warn')] : [],
    all.length ? table('Guards', ['Permission', 'Guard', 'Where', 'Notes'], all) : note('The app has no guards yet.'),
    ...permissions ? [] : [note('Set nuxtCan.permissions to see which permissions no guard uses.')],
  ]
}
