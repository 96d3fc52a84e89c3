import { bindSubject } from '../conditions/bind'
import type { Binding, Cell, Rule } from './cells'
import type { Reporter } from '../base/errors'
import type { IndexEntry, View } from './rule-index'
import { simplify } from '../conditions/simplify'
import { ALWAYS, FALSE, NEVER, TRUE, UNKNOWN } from '../conditions/tree'
import type { ConditionNode, Truth } from '../conditions/tree'

/** A subject beside a policy's rules. Its fields are read when a condition asks, so making one costs nothing. */
export class Seat implements Binding<IndexEntry> {
  constructor(readonly view: View, readonly subject?: object | null, readonly environment?: object, readonly onError?: Reporter) {}

  /** What is left of a rule's condition once the subject is known. See `simplify` for `lean`. */
  residue(condition: ConditionNode, rule: Rule, lean: Truth, cell?: Cell): ConditionNode {
    return simplify(condition, lean, (leaf) => {
      const bound = bindSubject(leaf, this, rule.id)
      if (cell && bound !== leaf) cell.personal = true
      return bound
    })
  }

  settle({ condition, rule }: IndexEntry, lean: Truth, cell: Cell): Truth {
    const left = this.residue(condition, rule, lean, cell)
    return left === ALWAYS ? TRUE : left === NEVER ? FALSE : UNKNOWN
  }
}
