import { AccessError } from '../base/errors'
import { didYouMean, isNear } from '../base/nearest'
import { isPlainObject, kindName, refuse } from '../base/validate'
import { isText } from '../base/values'
import { not } from '../conditions/tree'
import type { CompareOptions } from '../conditions/tree'
import { intersect } from './names'
import { parsePattern } from './parse'
import type { Rule } from './rule'

/** A missing field is unknown in a lenient policy too, and a whole number equals its decimal text. */
export const AS_TENANT: CompareOptions = { strict: true, ids: true }

function parseField(field: unknown, place: string): string {
  if (isText(field) && /^[^.$][^.]*$/.test(field) && field !== '__proto__') return field
  refuse('invalid-policy', place, `expected a field of the record itself, such as 'orgId', but got ${kindName(field)}.`)
}

/** The option `tenantField`, as a deny for each key. `cover` gives the resources that a rule on that key would cover. */
export function parseTenantField(written: unknown, cover: (resource: string) => string[] = key => [key]): Rule[] {
  if (!isPlainObject(written)) {
    refuse('invalid-policy', 'tenantField', `expected an object such as { post: 'orgId' }, but got ${kindName(written)}.`)
  }
  return Object.entries(written).map(([resource, field]) => {
    const id = `tenantField.${resource}`
    const tenantField = parseField(field, id)
    return {
      id,
      effect: 'deny',
      actions: ['*'],
      resources: cover(parsePattern(resource, id)),
      condition: not({ op: 'eq', field: { path: [tenantField] }, operand: { from: 'tenant', path: [] }, ...AS_TENANT }),
      tenantField,
    }
  })
}

/** An error for each key that no rule matches. If it is misspelt, the resource that was meant is open to every tenant. */
export function findIdleTenantRules(tenantRules: readonly Rule[], rules: readonly Rule[]): AccessError[] {
  if (!tenantRules.length) return []
  const resources = [...new Set(rules.flatMap(rule => rule.resources))]
  const named = resources.filter(resource => resource !== '*')
  function isIdle({ resources: covered }: Rule): boolean {
    if (intersect(covered, named) || (covered.includes('*') && resources.length)) return false
    // A rule on `*` matches a typo too, so then only a key that is nearly another rule's name counts as one.
    return named.length === resources.length || named.some(name => isNear(covered[0]!, name))
  }
  return tenantRules.filter(isIdle).map(({ id, resources: [key] }) => {
    const hint = didYouMean(key!, named)
    return new AccessError('invalid-policy', `${id}: no rule is about "${key}". If it is misspelt, any tenant reaches the records that it was meant for.${hint}`)
  })
}
