import type { FoundGuard, GuardsReply, PolicyRow } from '../protocol'
import { badge, h, note, rowHead, table } from './dom.js'
import { declaredIn, nameOf } from './permissions.js'

type Open = (guard: FoundGuard) => void

function verdictOf({ kind, strict }: FoundGuard, app: GuardsReply, row?: PolicyRow): HTMLElement | undefined {
  // The app's own __can__ answers these, whatever the policy says.
  if (!row || (app.hasCanFunction && kind !== 'route rule' && kind !== 'authorize')) return undefined
  if (!row.passable.some) return badge('No role can pass', 'bad')
  if (!strict || row.passable.all) return undefined
  const fix = kind === 'authorize' ? 'Pass one.' : 'Write { some }.'
  return h('span', {}, badge('No role can pass', 'bad'), ` It needs a record. ${fix}`)
}

function placeOf(guard: FoundGuard, open: Open): HTMLElement | string {
  if (!guard.file) return 'Added by a module'
  const place = `${guard.file}:${guard.line}`
  return h('button', { className: 'link', title: 'Open in the editor', onclick: () => open(guard) }, place)
}

function unusedLine(name: string): HTMLElement {
  return h('tr', {}, rowHead(name), h('td', {}), h('td', {}), h('td', {}, badge('No guard uses it', 'warn')))
}

function attentionFirst(a: HTMLElement, b: HTMLElement): number {
  const marked = (line: HTMLElement): number => line.querySelector('.badge') ? 1 : 0
  return marked(b) - marked(a)
}

export function renderGuards(app: GuardsReply, rows: PolicyRow[], open: Open): HTMLElement[] {
  const { guards, permissions, skipped } = app
  const declared = new Set(declaredIn(app).map(nameOf))
  const used = new Set(guards.map(nameOf))
  const unused = [...declared].filter(name => !used.has(name))
  const rowsByName = new Map(rows.map(row => [nameOf(row), row]))

  function guardLine(guard: FoundGuard): HTMLElement {
    const name = nameOf(guard)
    const undeclared = permissions && !declared.has(name) && badge('Not declared', 'warn')
    return h('tr', {},
      rowHead(name),
      h('td', {}, guard.kind, guard.route && h('code', {}, ` ${guard.route}`)),
      h('td', {}, placeOf(guard, open)),
      h('td', {}, undeclared, verdictOf(guard, app, rowsByName.get(name))),
    )
  }
  const lines = [...guards.map(guardLine), ...unused.map(unusedLine)].sort(attentionFirst)

  const parts: HTMLElement[] = []
  if (skipped.length) {
    parts.push(note(`These files could not be parsed, so their guards may be missing: ${skipped.join(', ')}`, 'warn'))
  }
  if (lines.length) parts.push(table('Guards', ['Permission', 'Guard', 'Where', 'Notes'], lines))
  else parts.push(note('The app has no guards yet.'))
  if (!permissions) parts.push(note('Set nuxtCan.permissions to see which permissions no guard uses.'))
  return parts
}
