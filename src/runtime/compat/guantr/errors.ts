import { AccessError } from '../../core'

/** Thrown in strict mode for a malformed condition. */
export class GuantrInvalidConditionError extends AccessError {
  /** The part that is malformed. */
  readonly condition: unknown
  readonly reason: string

  constructor(condition: unknown, reason: string) {
    super('invalid-condition', `Invalid condition. ${reason}`)
    this.name = 'GuantrInvalidConditionError'
    this.condition = condition
    this.reason = reason
  }
}

/** Thrown in strict mode when a check meets an unknown operator. */
export class GuantrInvalidConditionOperatorError extends AccessError {
  readonly operator: string

  constructor(operator: string) {
    super('invalid-condition', `Unknown condition operator "${operator}". KNOWN_OPERATORS lists the valid ones.`)
    this.name = 'GuantrInvalidConditionOperatorError'
    this.operator = operator
  }
}

/** Thrown when a check meets more rules than `maxRuleIterations`. */
export class GuantrCircuitBreakerError extends AccessError {
  readonly action: string
  readonly resource: string
  readonly limit: number

  constructor(action: string, resource: string, limit: number) {
    const fix = 'Merge them, or raise maxRuleIterations.'
    super('limit-exceeded', `"${action} ${resource}" has more than ${limit} rules. ${fix}`)
    this.name = 'GuantrCircuitBreakerError'
    this.action = action
    this.resource = resource
    this.limit = limit
  }
}
