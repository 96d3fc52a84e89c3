import type { Permission } from '../core'
import { isList, isRecord, isText } from '../core/internal'

type OneGuard = Permission | { some: Permission }

/** The `can` of a page or a route rule. A list means all of them. */
export type Guard = OneGuard | readonly OneGuard[]

export interface Requirement {
  action: string
  resource: string
  /** Whether it is enough that some record could pass. */
  some: boolean
}

/** Throws on anything but a guard, undefined and an empty list included: those would guard nothing. */
export function requirementsOf(guard: unknown, place: string): Requirement[] {
  const guards = isList(guard) && guard.length ? guard : [guard]
  return Array.from(guards, (one) => {
    const some = isRecord(one) && Object.keys(one).join() === 'some'
    const permission = some ? one.some : one
    const [, resource, action] = (isText(permission) && /^([^*\s]+)\.([^*.\s]+)$/.exec(permission)) || []
    if (resource && action) return { action, resource, some }
    throw new Error(`[nuxt-can] ${place}: can must be 'resource.action', { some: 'resource.action' } or a list of them, but got ${JSON.stringify(guard)}.`)
  })
}
