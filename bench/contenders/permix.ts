import { createPermix } from 'permix'
import { KINDS, MANY_KINDS, ME, WIDE_KINDS } from '../inputs.ts'
import type { Contender, Question, Row } from '../inputs.ts'
import { mayEdit, mayEditWide, mayReview } from './plain.ts'

function checkWith(kinds: string[], actions: Record<string, boolean | ((row: Row) => boolean)>): (question: Question) => boolean {
  const rules: Record<string, object> = {}
  for (const kind of kinds) rules[kind] = actions
  const { check } = createPermix(rules as never) as { check: (key: string, row: Row) => boolean }
  return ({ key, row }) => check(key, row)
}

const own = (row: Row): boolean => row.authorId === ME.id

export const contender: Contender = {
  plain: () => checkWith(KINDS, { read: true, create: true, update: false, delete: false }),
  ownership: () => checkWith(KINDS, { update: row => mayEdit(ME, row) }),
  wide: () => checkWith(WIDE_KINDS, { update: row => mayEditWide(ME, row) }),
  nested: () => checkWith(KINDS, { read: row => mayReview(ME, row) }),
  many: () => checkWith(MANY_KINDS, { read: own, create: own, update: own, delete: own }),
  request: () => user => checkWith(KINDS, { read: true, create: false, update: row => mayEdit(user, row), delete: row => row.authorId === user.id }),
}
