import type { PolicyRow } from '../protocol'
import { badge, h, note, rowHead, table } from './dom.js'
import type { Tone } from './dom.js'
import { nameOf } from './permissions.js'

type Cell = PolicyRow['guest']

/** `roles` is null for a guest. */
type Explain = (row: PolicyRow, roles: string[] | null) => void

const TONES: Record<Cell['kind'], Tone> = { always: 'good', sometimes: 'warn', never: 'plain' }

function renderCell(cell: Cell, onclick: () => void): HTMLElement {
  return h('td', {}, h('button', { className: 'cell', title: 'Explain this', onclick },
    badge(cell.kind, TONES[cell.kind]),
    cell.kind === 'sometimes' && h('span', { className: 'condition' }, ` ${cell.condition}`),
    cell.masks.map(mask => h('span', { className: 'condition quiet' }, ` ${mask}`)),
  ))
}

export function renderMatrix(roles: string[], rows: PolicyRow[], explain: Explain): HTMLElement {
  if (!rows.length) return note('There are no permissions yet. Write a rule, or list them in nuxtCan.permissions.')
  const head = ['Permission', h('i', {}, 'Guest'), h('i', {}, 'No role'), ...roles]
  const lines = rows.map(row => h('tr', {},
    rowHead(nameOf(row)),
    renderCell(row.guest, () => explain(row, null)),
    renderCell(row.signedIn, () => explain(row, [])),
    roles.map(role => renderCell(row.roles[role]!, () => explain(row, [role]))),
  ))
  return table('Permissions by role', head, lines)
}
