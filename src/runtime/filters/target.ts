// What an ORM gives `translate`. `Side` is its own description of a column that is compared with another.
import type { ConditionNode } from '../core'
import type { PairTest, Test } from './field-test'
import type { Filter, Goal, Logic } from './goal'

/** The condition inside a relation. */
export type Inner<Where, Side> = (scope: Scope<Where, Side>, goal: Goal) => Filter<Where>

/** What an ORM can say about one field. */
export interface Field<Where, Side> {
  compare: (test: Test, goal: Goal) => Filter<Where>
  nested: (inner: Inner<Where, Side>, goal: Goal, node: ConditionNode) => Filter<Where>
  /** For a document: the field at a key. Without this, a path is followed as nested conditions. */
  at?: (key: string) => Field<Where, Side>
  /** The rows that have (or, if not `wanted`, lack) a related row that `select` selects. */
  some: (select: (scope: Scope<Where, Side>) => Filter<Where>, wanted: boolean) => Filter<Where>
  /** Whether it is a relation to one record. `can` is then a nested condition. */
  holdsOneRecord?: boolean
  /** The column that this field is, or that lies at `path` below it, for `compareSides`. */
  side?: (path: readonly string[]) => Side
}

/** The fields of a table, or of a list: its `length` and, with no key, the list itself. */
export type Scope<Where, Side> = (key: string | undefined) => Field<Where, Side>

export interface Target<Where, Side> {
  readonly orm: string
  readonly logic: Logic<Where>
  readonly scope: Scope<Where, Side>
  readonly compareSides?: (test: PairTest, field: Side, operand: Side, goal: Goal) => Filter<Where>
  /** Present if the filter of a relation can test the row around it, as `$record` does. Each such test goes through it. */
  readonly aboutOuterRow?: (where: Filter<Where>) => Filter<Where>
}
