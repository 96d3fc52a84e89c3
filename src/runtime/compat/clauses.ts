import type { ConditionNode, Decision } from '../core'
import { CONSTANTS, abandon, compile, createPolicy, functionNode, join } from '../core/internal'
import type { Rule, UntypedChecker } from '../core/internal'

/** A rule whose action and resource have been matched already. */
export type Clause = Omit<Rule, 'actions' | 'resources' | 'role'>

/** Stands for a function that only a record can decide. */
export const OPEN: ConditionNode = { op: 'function' }

/** A clause for one action on one resource. In these libraries `*` is a character like any other. */
export function ruleOf(clause: Clause, action: string, resource: string): Rule {
  const exact = Object.entries({ action, resource })
    .filter(([, name]) => name.endsWith('*'))
    .map(([part, value]): ConditionNode => ({ op: 'eq', field: { from: 'request', path: [part] }, operand: { value } }))
  return { ...clause, actions: [action], resources: [resource], condition: join('and', [...exact, clause.condition]) }
}

/** A checker that puts every question to these clauses. */
export function checkerOver(clauses: readonly Clause[], subject: object = {}): UntypedChecker {
  const rules = clauses.map(clause => ({ ...clause, actions: ['*'], resources: ['*'] }))
  return createPolicy({ rules }).for(subject as never)
}

/** The core's decision on clauses whose functions hold the record themselves. */
export const decideOn = (clauses: readonly Clause[]): Decision => checkerOver(clauses).check('act', 'resource', {})

/** The value of a condition, as a constant node. */
export const constantOf = (node: ConditionNode, rule: string, record: object = {}): ConditionNode =>
  CONSTANTS[compile(node, rule)(record, {})]

/** Runs a function now. One that throws or gives anything but a boolean is unknown, and is reported. */
export const evaluateNow = (test: () => unknown, rule: string): ConditionNode => constantOf(functionNode(test), rule)

/** A value that calls `touch` on any use. */
export const tripwire = (touch: () => never): object => new Proxy({}, new Proxy({}, { get: () => touch }))

/**
 * Runs a function without a record. If it never calls `needRecord`, its answer holds for every record.
 * A function that catches the interruption has still asked, so its answer is dropped.
 */
export function evaluateWithoutRecord(test: (needRecord: () => never) => unknown, rule: string): ConditionNode {
  let needed = false
  function needRecord(): never {
    needed = true
    throw new Error('There is no record.')
  }
  const node = evaluateNow(() => {
    try {
      const result = test(needRecord)
      if (!needed) return result
      abandon(result)
    }
    catch (error) {
      if (!needed) throw error
    }
    return false
  }, rule)
  return needed ? OPEN : node
}
