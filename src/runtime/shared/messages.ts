// Wording that the build and the running app both use.

export const MISSING_POLICY_FIX = 'Create server/access.ts with: export default defineServerAccess({ policy, subject }).'

/** The status text by which the build recognises a guard that ran while prerendering. */
export const GUARD_ON_SHARED_ROUTE = 'Guard on a shared route'

export const SHARED_ROUTE_FIX = 'One response is served to everybody there, so it cannot be guarded. '
  + 'Take the route out of that rule (prerender: false, swr: false, isr: false), or remove the guard and use v-can.'
