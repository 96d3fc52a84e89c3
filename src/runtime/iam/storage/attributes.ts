// Attributes as rows, and back.
import { getOrCreate } from '../../core/internal'
import { attributeEntries } from '../base/data'
import type { Attributes, SubjectAttributes } from '../types'
import { FORMAT, open } from './format'
import type { Row } from './format'

export const attributeRows = (attributes: Attributes): Row[] =>
  attributeEntries(attributes).map(([id, data]) => ({ id, format: FORMAT, data }))

export function openAttributes(subjectId: string, rows: readonly Row[]): Attributes {
  return Object.fromEntries(rows.map(row => [row.id, open(row, `attribute of ${JSON.stringify(subjectId)} named`)]))
}

export function openAllAttributes(rows: readonly (Row & { subjectId: string })[]): SubjectAttributes[] {
  const bySubject = new Map<string, Row[]>()
  for (const row of rows) getOrCreate(bySubject, row.subjectId, () => []).push(row)
  return [...bySubject].map(([subjectId, own]) => ({ subjectId, attributes: openAttributes(subjectId, own) }))
}
