import type { MatrixCell, MatrixRow } from './matrix-types'

/** A code span, in which no name or value is read as markup, and none ends its cell or its line. */
function code(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0)
  const fence = '`'.repeat(longest + 1)
  const space = longest ? ' ' : ''
  return fence + space + text.replaceAll('|', '\\|').replaceAll('\n', '\\n').replaceAll('\r', '\\r') + space + fence
}

const cellText = (cell: MatrixCell): string =>
  cell.kind === 'sometimes' ? `sometimes: ${code(cell.condition)}` : cell.kind

export function markdownOf(roles: readonly string[], rows: readonly MatrixRow[]): string {
  const head = ['Permission', 'Guest', 'No role', ...roles.map(code)]
  const body = rows.map((row) => {
    const cells = [row.guest, row.signedIn, ...roles.map(role => row.roles[role]!)]
    return [code(`${row.resource}.${row.action}`), ...cells.map(cellText)]
  })
  return [head, head.map(() => '---'), ...body].map(cells => `| ${cells.join(' | ')} |\n`).join('')
}
