import { mapComparisons, strictComparison } from '../../core/internal'
import type { Comparison, Term } from '../../core/internal'
import type { ParsedPolicy } from '../parse/policy'
import type { ParsedRole } from '../parse/role'
import { RESOURCE_ID, SCOPE, SUBJECT_ID } from '../parse/terms'
import type { Effect } from '../types'

/** Nobody left these out: a request may have no scope or id, and a subject's attributes are all that was stored. */
function isOptional(term: Term): boolean {
  return term === SCOPE || term === RESOURCE_ID || (term.from === 'subject' && term.path[0] === 'attributes')
}

function strictTest(written: Comparison, effect: Effect): Comparison {
  const strict = strictComparison(written, effect)
  if (!strict.strict) return strict
  const { field, operand } = strict
  const test = isOptional(field) ? { ...strict, optional: true } : strict
  if (!test.nullIsUnknown) return test

  // A stored rule can name the subject's id first, and a guest's is nobody on either side.
  if (field === SUBJECT_ID && !operand.from) return { ...test, nullIsUnknown: 'both' }
  const isWrittenList = operand.from === 'environment' && operand.path[0] === '$lists'
  return isWrittenList ? { ...test, operand: { from: 'environment', path: ['$strictLists', operand.path[1]!] } } : test
}

export function strictPolicy(policy: ParsedPolicy): ParsedPolicy {
  const rules = policy.rules.map(rule => ({
    ...rule,
    condition: mapComparisons(rule.condition, test => strictTest(test, rule.effect)),
  }))
  return { ...policy, rules }
}

export function strictRole(role: ParsedRole): ParsedRole {
  const permissions = role.permissions.map(permission => ({
    ...permission,
    condition: mapComparisons(permission.condition, test => strictTest(test, 'allow')),
  }))
  return { ...role, permissions }
}

/** The core's account of a slip, with paths as stored rules spell them. */
export function inStoredTerms(text: string): string {
  const respelt = text.replaceAll('"$ctx.', '"subject.').replaceAll('"$env.', '"environment.')
  const lacksAttribute = respelt.startsWith('"subject.attributes.') && respelt.includes('is missing')
  return lacksAttribute ? `${respelt} An engine reads it from the store: use admin.setAttributes().` : respelt
}
