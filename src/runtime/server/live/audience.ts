// Whom a change is for. The browser names its scopes, so naming one proves nothing.
import type { Invalidation } from '../../iam'
import { ORIGIN } from '../../iam/internal'
import type { Origin, Store } from '../../iam/internal'
import type { TabScope } from '../../shared/live'
import { askPolicy, attempt, policyInputOf, serverAccess } from '../access'
import type { PolicyInput } from '../access'
import type { CommonEvent } from '../nitro'
import { digest } from './digest'
import { idOfSubject } from './user-tag'

/** One user's permissions in one scope, as they were when the stream opened. */
export interface View {
  /** Kept, so that a clock in the environment does not pass for a change. */
  readonly input: PolicyInput
  readonly fingerprint: string
  readonly isMember: boolean
  /** The user's id, as `notifyAccessChanged` names it. */
  readonly subjectId: string | undefined
  /** If an engine made the checker: its store, the user's id there, and when their first assignment ends. */
  readonly stored?: { store: Store, subjectId: string | undefined, endsAt: number }
}

export interface Change {
  readonly what: Invalidation
  /** Absent if it comes from `notifyAccessChanged`. */
  readonly store?: Store
}

/** With `maybe`, the user is told only if their snapshot turns out to differ. */
export type Concern = 'yes' | 'maybe' | 'no'

function hasScopedRole(subject: unknown, scope: string): boolean {
  const { scopedRoles } = subject as { scopedRoles?: unknown }
  return Array.isArray(scopedRoles) && scopedRoles.some(held => held?.scope === scope)
}

async function isMemberIn({ subject, scope }: PolicyInput): Promise<boolean> {
  const { isMember = hasScopedRole } = serverAccess()
  return scope !== undefined && await attempt('isMember', () => isMember(subject, String(scope))) === true
}

function storedOf({ store, subject }: Origin): View['stored'] {
  return { store, subjectId: subject?.id, endsAt: subject ? store.endOf(subject) : Infinity }
}

const fingerprintOf = (checker: { snapshot: () => unknown }): Promise<string> =>
  digest(JSON.stringify(checker.snapshot()))

export async function viewOf(event: CommonEvent, scope: TabScope): Promise<View> {
  const input = await policyInputOf(event, scope ?? undefined)
  const checker = await askPolicy(event, input)
  const origin = (checker as { [ORIGIN]?: Origin })[ORIGIN]
  return {
    input,
    fingerprint: await fingerprintOf(checker),
    isMember: await isMemberIn(input),
    subjectId: idOfSubject(input.subject),
    stored: origin && storedOf(origin),
  }
}

/** Rejects if the policy cannot be asked. */
export async function isOutdated(event: CommonEvent, view: View): Promise<boolean> {
  return await fingerprintOf(await askPolicy(event, view.input)) !== view.fingerprint
}

export function concernOf({ input, isMember, subjectId, stored }: View, { what, store }: Change): Concern {
  if (store && store !== stored?.store) return 'no'
  if (what.kind === 'subject') return what.id === (store ? stored!.subjectId : subjectId) ? 'yes' : 'no'
  const isForTenant = what.kind === 'tenant'
  if (isForTenant && (input.scope === undefined || String(input.scope) !== what.id)) return 'no'
  // An engine holds the user's roles, so asking it again shows whether they are affected.
  if (store) return 'maybe'
  // Otherwise the change may be in what `subject` gives, which takes a new request to find out.
  return isForTenant && !isMember ? 'maybe' : 'yes'
}
