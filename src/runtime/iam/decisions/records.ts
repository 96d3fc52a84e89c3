import { AccessError } from '../../core'
import type { Checker } from '../../core'
import { isRecord, kindName, partialRecord } from '../../core/internal'
import type { Reporter, UntypedAccess } from '../../core/internal'
import type { Catalog } from './catalog'
import { withFields } from './data'
import type { Attributes, Resource } from '../types'

/** The first key that a `Resource` does not have. */
function strayKey(object: object): string | undefined {
  for (const key in object) if (key !== 'type' && key !== 'id' && key !== 'attributes' && Object.hasOwn(object, key)) return key
}

/** The flat record of a resource. In one that was not loaded, any field that is not given is unknown. */
export function recordOf({ needs }: Catalog, resource: Resource, loaded: boolean): object {
  // No condition reads a field beside the attributes, so a deny that tests it would be false.
  const stray = strayKey(resource)
  if (stray !== undefined) throw new AccessError('invalid-input', `A resource is { type, id?, attributes }, but this one has ${kindName(stray)}. Move that into attributes.`)
  const { id, attributes } = resource
  if (attributes === undefined || (!loaded && isRecord(attributes))) return partialRecord({ ...attributes as Attributes, ...id != null && { id } })
  return needs.id && id != null && isRecord(attributes) && attributes.id !== id ? withFields(attributes, { id }) : attributes
}

/** A checker that refuses a `Resource` given in place of a flat record, since its denies would find no field. */
export function forFlatRecords(checker: Checker<UntypedAccess>, onError: Reporter): Checker<UntypedAccess> {
  const guarded = <T>(ask: (action: string, resource: string, record?: object) => T) => (action: string, resource: string, record?: object): T => {
    if (!isRecord(record) || !('attributes' in record) || strayKey(record) !== undefined || record.type !== resource) return ask(action, resource, record)
    onError(new AccessError('invalid-input', 'The checkers of engine.for() take a flat record, but got { type, id?, attributes }. Pass { ...attributes, id }.'))
    // The core refuses null as an invalid record.
    return ask(action, resource, null as never)
  }
  const { can, cannot, check, explain } = checker
  return { ...checker, can: guarded(can), cannot: guarded(cannot), check: guarded(check), explain: guarded(explain) } as Checker<UntypedAccess>
}
