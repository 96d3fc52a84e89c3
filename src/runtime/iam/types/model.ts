import type { Mask } from '../../core'
import type { WithWildcards } from '../../core/internal'

export type Attributes = Record<string, unknown>

export type Operator
  = | 'eq' | 'neq' | 'gt' | 'gte' | 'lt' | 'lte' | 'in' | 'nin'
    | 'contains' | 'not_contains' | 'starts_with' | 'ends_with' | 'matches'
    | 'exists' | 'not_exists' | 'subset_of' | 'superset_of'

export type Effect = 'allow' | 'deny'

/** How a policy chooses among its rules that count. */
export type CombiningAlgorithm = 'deny-overrides' | 'allow-overrides' | 'first-match' | 'highest-priority'

export interface Condition {
  /** `action`, `scope`, or a dotted path under `subject`, `resource` or `environment`. */
  readonly field: string
  readonly operator: Operator
  /** A literal, or `$` and a path. `{ $literal: '$scope' }` is that very text. */
  readonly value?: unknown
  /** How to read both sides, for equality, list and ordering operators. */
  readonly as?: 'number' | 'date' | 'text'
}

export type ConditionList = readonly (Condition | ConditionGroup)[]

/** Empty `all` and `none` are true. An empty `any` is false. */
export type ConditionGroup
  = | { readonly all: ConditionList }
    | { readonly any: ConditionList }
    | { readonly none: ConditionList }

/** A name, `*`, or a name's leading segments and `*`. */
export type Pattern<Name extends string> = WithWildcards<Name>

export interface Permission<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  readonly action: Pattern<TAction>
  /** Also covers what lies below it: `report` covers `report.sales` and `report:q3`. */
  readonly resource: Pattern<TResource>
  /** The only scope in which it holds. */
  readonly scope?: TScope
  readonly conditions?: ConditionGroup
  /** The fields that it lets the subject read, in the checkers of `engine.for()`. Without it, all of them. */
  readonly readMask?: Mask
  /** The fields that it lets the subject change, likewise. */
  readonly writeMask?: Mask
}

export interface Role<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> {
  readonly id: TRole
  readonly name: string
  readonly description?: string
  readonly permissions: readonly Permission<TAction, TResource, TScope>[]
  readonly inherits?: readonly string[]
  /** The only scope in which anybody holds this role, or what it inherits. */
  readonly scope?: TScope
  readonly metadata?: Attributes
}

export interface Rule<TAction extends string = string, TResource extends string = string> {
  readonly id: string
  readonly effect: Effect
  /** On a deny, the `reason` that the checkers of `engine.for()` give. It reaches the browser. */
  readonly description?: string
  /** Read by `highest-priority` only. */
  readonly priority: number
  readonly actions: readonly Pattern<TAction>[]
  readonly resources: readonly Pattern<TResource>[]
  readonly conditions: ConditionGroup
  readonly metadata?: Attributes
}

/** The requests that a policy applies to. A list that is empty or left out sets no limit. */
export interface PolicyTargets<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
> {
  readonly actions?: readonly Pattern<TAction>[]
  /** Matched directly: `report` does not cover `report.sales` here. */
  readonly resources?: readonly Pattern<TResource>[]
  readonly roles?: readonly TRole[]
}

export interface Policy<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
> {
  readonly id: string
  readonly name: string
  readonly description?: string
  /** Yours to number. It is not the version of the stored format. */
  readonly version?: number
  readonly algorithm: CombiningAlgorithm
  readonly rules: readonly Rule<TAction, TResource>[]
  readonly targets?: PolicyTargets<TAction, TResource, TRole>
}

export interface ScopedRole<TRole extends string = string, TScope extends string = string> {
  readonly role: TRole
  readonly scope: TScope
}

export interface ValidationIssue {
  type: 'error' | 'warning'
  code: string
  message: string
  /** Where it is, such as `rules[0].conditions.all[1].operator`. */
  path?: string
}

export interface ValidationResult {
  /** Whether there is no error. Warnings do not count. */
  valid: boolean
  issues: ValidationIssue[]
}
