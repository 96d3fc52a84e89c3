import { AccessError } from '../../core'
import type { Adapter } from '../types'

/** The methods that an adapter needs for each. */
export const FEATURES = {
  tenants: ['forTenant', 'listTenants', 'findTenantUsing', 'listHolders'],
  expiry: ['assignRoleUntil', 'getSubjectExpiries'],
  holders: ['listHolders'],
  replace: ['replaceRole', 'replacePolicy'],
  export: ['listAssignments', 'listAttributes'],
} as const satisfies Record<string, readonly (keyof Adapter)[]>

export type Feature = keyof typeof FEATURES

export type AdapterWith<F extends Feature> = Adapter & Required<Pick<Adapter, typeof FEATURES[F][number]>>

const USES: Record<Feature, string> = {
  tenants: 'A tenant\'s own rules need',
  expiry: 'expiresAt needs',
  holders: 'listHolders() needs',
  replace: 'ifUnchanged needs',
  export: 'export() needs',
}

const missingFor = (adapter: Adapter, feature: Feature): string[] =>
  FEATURES[feature].filter(method => typeof adapter[method] !== 'function')

export function supports<F extends Feature>(adapter: Adapter, feature: F): adapter is AdapterWith<F> {
  return !missingFor(adapter, feature).length
}

export function requireFeature<F extends Feature>(adapter: Adapter, feature: F): AdapterWith<F> {
  const missing = missingFor(adapter, feature)
  if (!missing.length) return adapter as AdapterWith<F>
  throw new AccessError('missing-setup', `${USES[feature]} an adapter with ${missing.join(', ')}. `
    + 'With Drizzle or Prisma, add the two tables for tenants. In an adapter of your own, add these methods. '
    + 'Both are in docs/reference/adapters.md.')
}
