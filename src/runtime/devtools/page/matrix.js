// @ts-check
import { badge, h, nameOf, note, table } from './dom.js'

/** @import { PolicyRow } from '../protocol' */
/** @typedef {(row: PolicyRow, roles: string[] | null) => void} Pick `roles` is null for a guest. */

const TONES = { always: 'good', sometimes: 'warn', never: 'plain' }

/** @type {(row: PolicyRow, cell: PolicyRow['guest'], roles: string[] | null, pick: Pick) => HTMLElement} */
const cellOf = (row, cell, roles, pick) => h('td', {}, h('button', { className: 'cell', title: 'Explain this', onclick: () => pick(row, roles) },
  badge(cell.kind, TONES[cell.kind]),
  cell.kind === 'sometimes' && h('span', { className: 'condition' }, ` ${cell.condition}`),
))

/** @type {(roles: string[], rows: PolicyRow[], pick: Pick) => HTMLElement} */
export function renderMatrix(roles, rows, pick) {
  if (!rows.length) return note('There are no permissions yet. Write a rule, or list them in nuxtCan.permissions.')
  return table('Permissions by role', ['Permission', h('i', {}, 'Guest'), h('i', {}, 'No role'), ...roles], rows.map(row => h('tr', {},
    h('th', { scope: 'row' }, h('code', {}, nameOf(row))),
    cellOf(row, row.guest, null, pick),
    cellOf(row, row.signedIn, [], pick),
    roles.map(role => cellOf(row, /** @type {PolicyRow['guest']} */ (row.roles[role]), [role], pick)),
  )))
}
