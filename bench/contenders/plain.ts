// The floor: what the rules come to as code, with no lookup and no checks of its input.
import { FIELDS, ME, OPEN } from '../inputs.ts'
import type { Contender, Row, User } from '../inputs.ts'
import PlainCall from './PlainCall.vue'
import { renderWith } from './render.ts'

export const mayEdit = (user: User, row: Row): boolean => !row.locked && row.authorId === user.id

export function mayEditWide(user: User, row: Row): boolean {
  const { owner, lock } = FIELDS[row.kind]!
  return !row[lock as 'locked'] && row[owner as 'authorId'] === user.id
}

export const mayReview = (user: User, row: Row): boolean =>
  OPEN.includes(row.status) && user.teams.includes(row.author.team) && row.reviews.some(review => review.by === user.id && review.approved)

const render = (): () => Promise<string> => renderWith(PlainCall, () => [() => {}])

export const contender: Contender = {
  plain: () => ({ action }) => action === 'read' || action === 'create',
  ownership: () => ({ row }) => mayEdit(ME, row),
  wide: () => ({ row }) => mayEditWide(ME, row),
  nested: () => ({ row }) => mayReview(ME, row),
  many: () => ({ row }) => row.authorId === ME.id,
  request: () => user => ({ action, row }) =>
    action === 'read' || (action === 'update' ? mayEdit(user, row) : action === 'delete' && row.authorId === user.id),
  renders: { call: render, component: render },
}
