import { abandon } from '../base/errors'
import { isList, isRecord, isThenable } from '../base/values'
import type { SchemaResult, StandardSchema } from '../types'

/** Stands for a record argument that was passed and is undefined, which `strict` does not take for no record. */
export const NOT_FOUND: unique symbol = Symbol()

/** What may follow the action and the resource. */
export type RecordArgument = [record?: unknown]

export const isNotFound = (given: RecordArgument): boolean =>
  given.length > 0 && (given[0] === undefined || given[0] === NOT_FOUND)

/** For a caller to which undefined means no record. */
export const argumentFor = (record: object | undefined): [record?: object] => record === undefined ? [] : [record]

export const NOT_FOUND_PROBLEM = 'it is undefined, as a row that was not found is. '
  + 'Test for that first. To ask about every record, leave the argument out, and for a new one, pass its draft'

/** Undefined if the schema is async, since a check cannot wait. */
function validate(schema: StandardSchema, record: object): SchemaResult | undefined {
  const result = schema['~standard'].validate(record)
  abandon(result)
  return isThenable(result) ? undefined : { issues: result.issues }
}

export function isValidRecord(record: unknown, schema: StandardSchema | undefined): record is object {
  try {
    if (!isRecord(record)) return false
    if (!schema) return true
    const result = validate(schema, record)
    return !!result && !result.issues
  }
  catch {
    return false
  }
}

function describeIssue({ path = [], message }: NonNullable<SchemaResult['issues']>[number]): string {
  const field = path.map(step => String(typeof step === 'object' ? step.key : step)).join('.')
  return [field, message].filter(Boolean).join(': ')
}

/** Why `isValidRecord` refused a record. */
export function recordProblem(record: unknown, schema: StandardSchema | undefined): string {
  try {
    if (record === NOT_FOUND) return NOT_FOUND_PROBLEM
    if (record === null) return 'it is null, not an object'
    if (isThenable(record)) return 'it is a promise. Await it first'
    if (isList(record)) return 'it is a list. Check each element, or use plan() to filter a query'
    if (record instanceof Date) return 'it is a date, not an object'
    if (!isRecord(record) || !schema) return `it is a ${typeof record}, not an object`

    const result = validate(schema, record)
    if (!result) return 'its schema is async, and checks are synchronous. Remove the async refinement'
    return `it fails its schema (${(result.issues ?? []).map(describeIssue).join('; ')})`
  }
  catch (error) {
    return `reading it threw ${String(error)}`
  }
}
