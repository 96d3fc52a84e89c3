import { permissions } from '#nuxt-can/server'
import { AccessError } from '../core'
import { PARTS, POLICY, findUnknownNames } from '../core/internal'
import type { PolicyParts } from '../core/internal'
import { STORE } from '../iam/internal'
import { findHopelessRules } from './tenant-warnings'

type Checked = Pick<PolicyParts, 'strict' | 'names' | 'tenantRules'>

const RECOMMENDATION = '[nuxt-can] Add strict: true to your policy, so that a missing field or a wrong type refuses. '
  + 'strict: false hides this line.'

const passed = new WeakSet<Checked>()

/** A function may define a policy for each request, and each line is logged once all the same. */
const logged = new Set<string>()

function logOnce(line: string): void {
  if (logged.has(line)) return
  logged.add(line)
  console.warn(line)
}

function check(policy: Checked): void {
  if (passed.has(policy)) return
  const unknown = policy.names && permissions ? findUnknownNames(policy.names, permissions) : []
  const message = ['The policy in server/access.ts has names that nuxtCan.permissions lacks.', ...unknown].join('\n  ')
  // Under `strict` too, since the development server prints nothing of a start that fails.
  if (import.meta.dev && unknown.length) logOnce(`[nuxt-can] ${message}`)
  if (unknown.length && policy.strict) throw new AccessError('invalid-policy', message)

  // A front end for another library has neither names nor the option.
  if (import.meta.dev && 'strict' in policy && policy.strict === undefined) logOnce(RECOMMENDATION)
  findHopelessRules(policy.tenantRules).forEach(logOnce)
  passed.add(policy)
}

/** Throws if a strict policy names what is not declared, and warns of route rules that it could never let pass. */
export function checkPolicy(policy: { [PARTS]?: Checked, [STORE]?: Checked }): void {
  const checked = policy[PARTS] ?? policy[STORE]
  if (checked) check(checked)
}

/** The same for a policy that a function hides until it gives a checker. */
export function checkPolicyOf(checker: { [POLICY]?: Checked }): void {
  const policy = checker[POLICY]
  if (policy) check(policy)
}
