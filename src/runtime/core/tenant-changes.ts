import { POLICY } from './checker'
import type { PolicyParts } from './checker-factory'
import { covers } from './rules/names'
import { keepsTenant } from './rules/tenants'

interface ScopedChecker {
  readonly scope?: string
  readonly [POLICY]?: Pick<PolicyParts, 'tenantRules'>
}

/** The fields by which these changes could move a record of this resource out of the checker's tenant. */
export function movedTenantFields(checker: ScopedChecker, resource: string, changes: unknown): string[] {
  return (checker[POLICY]?.tenantRules ?? [])
    .filter(rule => covers(rule.resources, resource))
    .map(rule => rule.tenantField!)
    .filter(field => !keepsTenant(changes, field, checker.scope))
}
