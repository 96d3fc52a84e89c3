import type { Binding, Cell, Entry } from './cells'
import { abandon } from '../base/errors'
import type { View } from './rule-index'
import { isRecord, isThenable } from '../base/values'

// Development only: callers test NODE_ENV in line, so that a production bundle drops this file.

/** Why a record was refused before any rule was tried. */
export function recordProblem({ view }: Binding, resource: string, record: unknown): string {
  const schema = (view as Partial<View>).index?.schemas?.get(resource)
  try {
    if (isThenable(record)) return 'it is a promise. Await it first'
    if (Array.isArray(record)) return 'it is a list. Check each element, or use plan() to filter a query'
    if (!isRecord(record) || !schema) return `it is ${record === null ? 'null' : `a ${record instanceof Date ? 'date' : typeof record}`}, not an object`
    const result = schema['~standard'].validate(record)
    abandon(result)
    if (isThenable(result)) return 'its schema is async, and checks are synchronous. Remove the async refinement'
    const issues = (result.issues ?? []).map(({ path = [], message }) =>
      [path.map(step => String(typeof step === 'object' ? step.key : step)).join('.'), message].filter(Boolean).join(': '))
    return `it fails its schema (${issues.join('; ')})`
  }
  catch (error) {
    return `reading it threw ${String(error)}`
  }
}

/** True the first time only, so that a table of a thousand rows gives one warning. */
const isFirst = (about: object): boolean => !('warned' in about) && !!Object.assign(about, { warned: true })

export function warnInvalidRecord(cell: Cell, binding: Binding, resource: string, record: unknown): void {
  if (isFirst(cell)) console.warn(`[nuxt-can] Refused a record of ${resource}: ${recordProblem(binding, resource, record)}.`)
}

export function warnUnknown(entry: Entry, { subject }: Binding): void {
  const { rule } = entry
  // A guest has no lists, so an allow that reads one is unknown as a matter of course.
  if ((subject === null && entry.allows) || !isFirst(entry)) return
  console.warn(
    `[nuxt-can] The condition of ${rule.id} could not be evaluated, so it ${rule.effect === 'allow' ? 'grants nothing' : 'refuses'}. `
    + 'The usual causes are a relation that was not loaded, a missing $ctx or $env value, a field of another type, '
    + 'or a function condition in a snapshot. explain() shows which.',
  )
}
