import { covers } from '../core/internal'
import type { Rule } from '../core/internal'
import { declaredRoutes } from './guarded-routes'
import { nitro } from './nitro'

/** A line for each `can` route rule that asks about every record of a resource whose records belong to tenants. */
export function findHopelessRules(tenantRules: readonly Rule[] = []): string[] {
  if (!tenantRules.length) return []
  const tenantRuleOf = (resource: string): Rule | undefined =>
    tenantRules.find(({ resources }) => covers(resources, resource))

  return declaredRoutes(nitro.runtimeConfig().nitro?.routeRules).flatMap(({ route, requirements }) => {
    return requirements.flatMap(({ resource, action, some }) => {
      const rule = some ? undefined : tenantRuleOf(resource)
      if (!rule) return []
      return `[nuxt-can] routeRules['${route}'] can never pass: it asks for "${resource}.${action}" on every record, `
        + `and ${rule.id} refuses those of other tenants. Write can: { some: '${resource}.${action}' }, `
        + 'and check each record in the handler.'
    })
  })
}
