// Rows from `present`. A mask may have dropped what the rules read, so what the server decided comes first.
import { ANSWERS, isRecord, isScalar, readKey, readPath } from '../core/internal'

const answersOf = (row: unknown): unknown => (row as Record<string, unknown> | null | undefined)?.[ANSWERS]

/** What the server said of this action: true, false, a write mask, or nothing. */
export const answerIn = (row: unknown, action: string): unknown => readKey(answersOf(row), action)

/** Whether the server left a plain value at this path, which its read mask then covers whole. */
export function isPresented(row: unknown, field: string): boolean {
  if (!isRecord(answersOf(row))) return false
  const value = readPath(row, String(field).split('.'))
  return value === null || isScalar(value)
}
