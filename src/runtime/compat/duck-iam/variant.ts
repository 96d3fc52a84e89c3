// Where duck-iam reads stored rules in another way than `nuxt-can/iam`.
import type { ConditionNode } from '../../core'
import { mapComparisons } from '../../core/internal'
import type { Decision } from '../../iam'
import type { Variant } from '../../iam/internal'

export interface Timing {
  /** Milliseconds that the decision took. */
  readonly duration: number
  /** When it was made, in milliseconds since 1970. */
  readonly timestamp: number
}

export function begin(): <Made extends Decision>(decision: Made) => Made & Timing {
  const start = performance.now()
  return decision => ({ ...decision, duration: performance.now() - start, timestamp: Date.now() })
}

/**
 * An attribute that a subject never had equals null. A resource's stays unknown, since it may only have been left out
 * of a query, and a deleted record would then pass `deletedAt eq null`.
 */
function withAbsentAsNull(condition: ConditionNode): ConditionNode {
  return mapComparisons(condition, (test) => {
    const isOfSubject = test.field.from === 'subject' && test.field.path[0] === 'attributes'
    return test.op === 'isNull' && isOfSubject ? { op: 'exists', field: test.field, operand: { value: false } } : test
  })
}

const adjusted = <Rule extends { condition: ConditionNode }>(rule: Rule): Rule =>
  ({ ...rule, condition: withAbsentAsNull(rule.condition) })

/** In duck-iam, a target of `report` covers `report:q3` too. */
const withSubtypes = (resource: string): string[] => resource.endsWith('*') ? [resource] : [resource, `${resource}:*`]

export const DUCK_IAM: Variant = {
  begin,
  role: role => ({ ...role, permissions: role.permissions.map(adjusted) }),
  policy: policy => ({
    ...policy,
    rules: policy.rules.map(adjusted),
    targets: { ...policy.targets, resources: policy.targets.resources.flatMap(withSubtypes) },
  }),
}
