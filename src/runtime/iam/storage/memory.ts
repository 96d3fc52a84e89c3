import { checkKeys, isList } from '../../core/internal'
import { rejectInput } from '../base/errors'
import type { Attributes, Policy, Role, ScopedRole } from '../types'
import { assignmentRow } from './assignments'
import { attributeRows } from './attributes'
import { documentRow } from './documents'
import type { AssignmentRow } from './format'
import { memoryRows } from './memory-rows'
import { RowAdapter } from './row-adapter'
import type { Rows } from './rows'

export interface MemoryAdapterInit<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> {
  policies?: readonly Policy<TAction, TResource, TRole>[]
  roles?: readonly Role<TAction, TResource, TRole, TScope>[]
  /** By subject id: role ids, or `{ role, scope }`. */
  assignments?: Readonly<Record<string, readonly (TRole | ScopedRole<TRole, TScope>)[]>>
  /** By subject id. */
  attributes?: Readonly<Record<string, Attributes>>
}

function seededAssignment(subjectId: string, entry: string | ScopedRole): AssignmentRow {
  if (typeof entry === 'string') return assignmentRow(subjectId, entry)
  // An object without its scope is refused, as an empty scope is.
  return assignmentRow(subjectId, entry?.role, entry?.scope ?? '')
}

function seed(rows: Rows, init: MemoryAdapterInit): Rows {
  checkKeys(init, ['policies', 'roles', 'assignments', 'attributes'], 'invalid-input', 'MemoryAdapter')
  for (const [kind, documents = []] of [['policy', init.policies], ['role', init.roles]] as const) {
    for (const document of documents) {
      const row = documentRow(kind, document)
      if (rows.get(kind, row.id)) {
        rejectInput('id', `More than one ${kind} has the id "${row.id}", so one would be lost.`)
      }
      rows.put(kind, row)
    }
  }
  for (const [subjectId, held] of Object.entries(init.assignments ?? {})) {
    if (!isList(held)) rejectInput(`assignments.${subjectId}`, 'Expected a list of role ids.')
    for (const entry of held) rows.assign(subjectId, seededAssignment(subjectId, entry))
  }
  for (const [subjectId, attributes] of Object.entries(init.attributes ?? {})) {
    rows.putAttributes(subjectId, attributeRows(attributes))
  }
  return rows
}

/** Keeps everything in this process, as JSON like the other adapters, so it shares no object with its callers. */
export class MemoryAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(init: NoInfer<MemoryAdapterInit<TAction, TResource, TRole, TScope>> = {}) {
    super(seed(memoryRows(), init))
  }
}
