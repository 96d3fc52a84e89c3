import { AccessError } from '../../core'
import { attributeEntries } from '../base/data'
import type { Attributes } from '../types'
import { isUnreadable } from './call'
import type { AdminCall, Write } from './call'
import { textOf } from './input'

export function expectNoTenant({ tenant }: AdminCall): void {
  if (!tenant) return
  throw new AccessError('forbidden', 'All tenants share a subject\'s attributes, so only engine.admin reads and sets them.')
}

/** As they will be stored. */
export function parseAttributes(given: unknown): Attributes {
  return Object.fromEntries(attributeEntries(given).map(([name, json]) => [name, JSON.parse(json)]))
}

export async function getAttributes(call: AdminCall, subjectId: unknown): Promise<Attributes> {
  expectNoTenant(call)
  const id = textOf(subjectId, 'subjectId')
  return call.read(() => call.adapter.getSubjectAttributes(id))
}

export function merging({ adapter }: AdminCall, id: string, attributes: Attributes, before: Attributes | null): Write {
  return {
    run: () => adapter.setSubjectAttributes(id, attributes),
    changes: [{ type: 'attributes', id, before, after: { ...before, ...attributes } }],
  }
}

function nullIfUnreadable(error: unknown): null {
  if (isUnreadable(error)) return null
  throw error
}

export async function setAttributes(call: AdminCall, subjectId: unknown, given: unknown): Promise<void> {
  expectNoTenant(call)
  const id = textOf(subjectId, 'subjectId')
  const attributes = parseAttributes(given)
  const before = call.isAudited ? await getAttributes(call, id).catch(nullIfUnreadable) : null
  await call.write([{ kind: 'subject', id }], write => write(merging(call, id, attributes, before)))
}
