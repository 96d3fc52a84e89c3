// The masks of one cell of the matrix, in words.
import type { Mask } from '../core'
import { ALWAYS, isRecord, join } from '../core/internal'
import type { Allow } from '../testing/columns'
import { plainWordsOf } from './plain-words'

const VERBS = { readMask: 'reads', writeMask: 'writes' }

function pathsIn(mask: Mask): string[] {
  return Object.entries(mask).flatMap(([field, grant]) => {
    if (isRecord(grant)) return pathsIn(grant as Mask).map(path => `${field}.${path}`)
    return grant === true ? [field] : []
  })
}

function fieldsOf(mask: Mask | undefined): string {
  return mask ? pathsIn(mask).join(', ') || 'no field' : 'every field'
}

function linesOf(allows: readonly Allow[], kind: keyof typeof VERBS): string[] {
  const isLifted = allows.some(allow => allow.condition === ALWAYS && !allow[kind])
  if (isLifted || !allows.some(allow => allow[kind])) return []
  const lists = [...new Set(allows.map(allow => fieldsOf(allow[kind])))]
  return lists.map((fields) => {
    const granting = allows.filter(allow => fieldsOf(allow[kind]) === fields)
    const condition = join('or', granting.map(allow => allow.condition))
    // The cell itself gives the condition of its only mask.
    const needsCondition = lists.length > 1 && condition !== ALWAYS
    const where = needsCondition ? ` where ${plainWordsOf(condition)}` : ''
    return `${VERBS[kind]} ${fields}${where}`
  })
}

/** A line for each mask, since a record gets the fields of all that hold for it. None if nothing is masked. */
export function describeMasks(allows: readonly Allow[]): string[] {
  return [...linesOf(allows, 'readMask'), ...linesOf(allows, 'writeMask')]
}
