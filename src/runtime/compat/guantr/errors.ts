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
