import { FALSE, TRUE, UNKNOWN } from '../core/internal'
import type { Truth } from '../core/internal'

/**
 * Which values of a condition a filter must select. SQL's NULL is not our unknown, so a filter is
 * never negated: its goal is, all the way down to the columns.
 */
export interface Goal {
  /** Select where the condition is true. Otherwise, where it is false. */
  readonly holds: boolean
  /** Also select where it is unknown. */
  readonly doubt: boolean
}

export function accepts({ holds, doubt }: Goal, truth: Truth): boolean {
  return truth === UNKNOWN ? doubt : holds === (truth === TRUE)
}

/** The value that selects the same rows as unknown does. */
export const unknownAs = ({ holds, doubt }: Goal): Truth => holds === doubt ? TRUE : FALSE

/** The same rows, asked of the condition's negation. */
export const mirror = ({ holds, doubt }: Goal): Goal => ({ holds: !holds, doubt })

/** All the other rows. */
export const complement = ({ holds, doubt }: Goal): Goal => ({ holds: !holds, doubt: !doubt })

/** An ORM's condition, or a constant: every row or none. */
export type Filter<Where> = Where | boolean

export interface Logic<Where> {
  readonly all: (parts: readonly Filter<Where>[]) => Filter<Where>
  readonly any: (parts: readonly Filter<Where>[]) => Filter<Where>
}

/** `and` and `or` that fold constants away, so that `join` gets two parts or more. */
export function logicOf<Where extends object>(join: (op: 'and' | 'or', parts: Where[]) => Where): Logic<Where> {
  const combine = (op: 'and' | 'or') => (parts: readonly Filter<Where>[]): Filter<Where> => {
    const neutral = op === 'and'
    if (parts.includes(!neutral)) return !neutral
    const rest = parts.filter(part => part !== neutral) as Where[]
    return rest.length > 1 ? join(op, rest) : rest[0] ?? neutral
  }
  return { all: combine('and'), any: combine('or') }
}
