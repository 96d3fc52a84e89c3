import type { Decision, Permission } from '../core'
import { isList, isPossible, isRecord, isText } from '../core/internal'

type OneGuard = Permission | { some: Permission }

/** The `can` of a page or a route rule. A list means all of them. */
export type Guard = OneGuard | readonly OneGuard[]

export interface Requirement {
  action: string
  resource: string
  /** Whether it is enough that some record could pass. */
  some: boolean
}

const PERMISSION = /^([^*\s]+)\.([^*.\s]+)$/

function parseGuard(guard: unknown): Requirement | undefined {
  const some = isRecord(guard) && Object.keys(guard).join() === 'some'
  const permission = some ? guard.some : guard
  const parts = isText(permission) ? PERMISSION.exec(permission) : null
  return parts ? { action: parts[2]!, resource: parts[1]!, some } : undefined
}

/** Throws on anything but a guard, undefined and an empty list included: those would guard nothing. */
export function requirementsOf(guard: unknown, place: string): Requirement[] {
  const guards = isList(guard) && guard.length ? guard : [guard]
  return Array.from(guards, (one) => {
    const requirement = parseGuard(one)
    if (requirement) return requirement
    throw new Error(`[nuxt-can] ${place}: can must be 'resource.action', { some: 'resource.action' } or a list of them, `
      + `but got ${JSON.stringify(guard)}.`)
  })
}

/** Each requirement once, so that it is decided and reported once. */
export function distinct(requirements: readonly Requirement[]): Requirement[] {
  const keyOf = ({ resource, action, some }: Requirement): string => `${resource}.${action} ${some}`
  return [...new Map(requirements.map(requirement => [keyOf(requirement), requirement])).values()]
}

/** Whether a decision, made without a record, is all that the requirement asks. */
export function meets({ some }: Requirement, { allowed, code }: Decision): boolean {
  return some ? isPossible(code) : allowed
}
