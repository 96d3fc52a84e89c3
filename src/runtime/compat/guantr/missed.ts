import { isList } from '../../core/internal'
import type { GuantrAnyRule } from './types'

/** Guantr 2 writes `matchCondition`, and people write the others. */
const CONDITION_NAMES = /^(?:match_?)?conditions?$|^(?:match|when|where)$/i

const couldBeCondition = (value: unknown): boolean =>
  typeof value === 'function' || (typeof value === 'object' && !!value && !isList(value) && !(value instanceof Date))

/** The key of a rule that may hold a condition that we would not read. */
export function missedKeyOf(rule: GuantrAnyRule): string | undefined {
  // A model's row may have its fields as getters of its class.
  const keys = [...Object.keys(rule), 'matchCondition'].filter(key => key !== 'condition' && key in rule)
  return keys.find((key) => {
    const value: unknown = Reflect.get(rule, key)
    return CONDITION_NAMES.test(key) ? value !== null : !('condition' in rule) && couldBeCondition(value)
  })
}

export function missedProblem(rule: GuantrAnyRule, key: string): string {
  if (key === 'matchCondition') {
    return 'it has "matchCondition", as Guantr 2 writes it. Write it under "condition", such as { id: [\'eq\', 1] }.'
  }
  if (CONDITION_NAMES.test(key) && 'condition' in rule) {
    return `it has "${key}", which is not read. Move it to "condition".`
  }
  const orElse = CONDITION_NAMES.test(key) ? '' : ', or add condition: null'
  return `it has "${key}" and no "condition". Rename the key${orElse}.`
}
