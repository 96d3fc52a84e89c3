import { coversField } from '../rules/masks'
import type { Decision, ReadOptions } from '../types'

export type Check = (action: string, resource: string, record: unknown) => Decision

export interface FieldQuestions {
  canRead: (resource: string, record: unknown, field: string, options?: ReadOptions) => boolean
  canWrite: (action: string, resource: string, record: unknown, field: string) => boolean
}

/** `canRead` and `canWrite`, for a checker and for a page. A record that has not loaded is refused. */
export function fieldQuestions(check: Check): FieldQuestions {
  function covers(mask: 'readMask' | 'writeMask', action: string, resource: string, record: unknown, field: string): boolean {
    const decision = record != null && check(action, resource, record)
    return decision && decision.allowed && coversField(decision[mask], field)
  }
  return {
    canRead: (resource, record, field, options) => covers('readMask', options?.readAction ?? 'read', resource, record, field),
    canWrite: (action, resource, record, field) => covers('writeMask', action, resource, record, field),
  }
}
