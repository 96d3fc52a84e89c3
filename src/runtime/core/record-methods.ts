import { fieldQuestions } from './decisions/fields'
import { parentsShowField } from './parent-fields'
import { createPresent } from './present'
import type { Presenting } from './present'
import type { UntypedChecker } from './types'

/** Lets a checker that wraps another make these methods anew, over its own `check`. */
export const PRESENTING: unique symbol = Symbol.for('nuxt-can.checker.presenting')

export type RecordMethods = Pick<UntypedChecker, 'present' | 'canRead' | 'canWrite'> & { readonly [PRESENTING]: Presenting }

/** The methods that every checker has by way of its `check`. */
export function recordMethods(presenting: Presenting): RecordMethods {
  const fields = fieldQuestions(presenting.check)
  const canRead: typeof fields.canRead = (resource, record, field, options) => fields.canRead(resource, record, field, options)
    && parentsShowField(presenting, options?.readAction ?? 'read', resource, record, field)
  // For speed: a checker is made for each request, and most present nothing.
  const present = (...given: Parameters<ReturnType<typeof createPresent>>): unknown => createPresent(presenting)(...given)
  return { present: present as RecordMethods['present'], canRead, canWrite: fields.canWrite, [PRESENTING]: presenting }
}

/** The same, for a checker that answers with `check` in place of `inner`. */
export function recordMethodsOver(inner: object, check: UntypedChecker['check']): RecordMethods {
  const presenting = (inner as Partial<RecordMethods>)[PRESENTING]
  return recordMethods({ rulesWithParents: [], ...presenting, check: check as Presenting['check'] })
}
