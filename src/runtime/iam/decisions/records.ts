import { AccessError } from '../../core'
import { NOT_FOUND, isRecord, kindName, partialRecord, recordMethodsOver } from '../../core/internal'
import type { Reporter, UntypedChecker } from '../../core/internal'
import type { Catalog } from '../catalog/catalog'
import { withFields } from '../base/data'
import type { Resource } from '../types'

/** The first key that a `Resource` does not have. */
function strayKey(object: object): string | undefined {
  // Compared one by one, with no list of keys made, since every check comes through here.
  for (const key in object) {
    const isExpected = key === 'type' || key === 'id' || key === 'attributes'
    if (!isExpected && Object.hasOwn(object, key)) return key
  }
}

/** No condition reads a field beside the attributes, so a deny that tests it would be false. */
function expectNoStrayKey(resource: Resource): void {
  const stray = strayKey(resource)
  if (stray === undefined) return
  throw new AccessError(
    'invalid-input',
    `A resource is { type, id?, attributes }, but this one has ${kindName(stray)}. Move that into attributes.`,
  )
}

/** The flat record of a resource that was not loaded: any field that is not given is unknown. */
export function unloadedRecord(resource: Resource): object {
  expectNoStrayKey(resource)
  const { id, attributes } = resource
  // The core refuses these as an invalid record.
  if (attributes !== undefined && !isRecord(attributes)) return attributes
  return partialRecord(id == null ? { ...attributes } : { ...attributes, id })
}

/** The flat record of a resource. For speed it is the attributes themselves, unless a condition reads the id. */
export function loadedRecord({ usage, strict }: Catalog, resource: Resource): object {
  expectNoStrayKey(resource)
  const { id, attributes } = resource
  if (attributes === undefined) {
    const wasNotFound = strict && 'attributes' in resource
    return wasNotFound ? NOT_FOUND as never : unloadedRecord(resource)
  }
  const lacksId = usage.id && id != null && isRecord(attributes) && attributes.id !== id
  return lacksId ? withFields(attributes, { id }) : attributes
}

function isResourceOfType(record: unknown, type: string): boolean {
  return isRecord(record) && 'attributes' in record && strayKey(record) === undefined && record.type === type
}

type Method<Answer> = (action: string, resource: string, record?: object) => Answer

/** A checker that refuses a `Resource` given in place of a flat record, since its denies would find no field. */
export function forFlatRecords(checker: UntypedChecker, onError: Reporter): UntypedChecker {
  const guarded = <Answer>(ask: Method<Answer>): Method<Answer> => (action, resource, ...given) => {
    if (!isResourceOfType(given[0], resource)) return ask(action, resource, ...given)
    onError(new AccessError(
      'invalid-input',
      'The checkers of engine.for() take a flat record, but got { type, id?, attributes }. Pass { ...attributes, id }.',
    ))
    // The core refuses null as an invalid record.
    return ask(action, resource, null as never)
  }
  const { can, cannot, check, explain } = checker
  const methods = { can: guarded(can), cannot: guarded(cannot), check: guarded(check), explain: guarded(explain) }
  return { ...checker, ...methods, ...recordMethodsOver(checker, methods.check as typeof check) } as UntypedChecker
}
