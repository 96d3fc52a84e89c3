import { encode, fingerprint } from '../base/encode'
import { applies } from '../decisions/rule-index'
import type { Seat } from '../decisions/seat'
import { simplify } from '../conditions/simplify'
import { SNAPSHOT_VERSION } from './read'
import { FALSE, NEVER, TRUE, UNKNOWN } from '../conditions/tree'
import type { Snapshot } from '../types'

export function snapshotOf(seat: Seat, scope: string | undefined, guest: boolean): Snapshot {
  const { view } = seat
  const rules = view.index.rules.flatMap((rule) => {
    if (!applies(rule, view)) return []
    // A deny keeps its unknowns, which tell `undecided` from `denied`.
    const condition = seat.residue(rule.condition, rule, rule.effect === 'allow' ? FALSE : UNKNOWN)
    if (condition === NEVER) return []
    const leaning = rule.effect === 'allow' ? condition : simplify(condition, TRUE)
    const differs = leaning !== condition && fingerprint(leaning) !== fingerprint(condition)
    return [encode({ ...rule, role: undefined, condition, leaning: differs ? leaning : undefined })]
  })
  return { version: SNAPSHOT_VERSION, guest, ...scope !== undefined && { scope }, rules }
}
