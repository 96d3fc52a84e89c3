import type { Checker, ConditionNode } from '../../core'
import { ALWAYS, NEVER, checkKeys, kindName, refuse } from '../../core/internal'
import { checkOptions, checkerFrom } from '../checker'
import type { ListedCheckerOptions, Pair } from '../checker'
import { OPEN, evaluateNow } from '../clauses'
import type { Loose } from '../loose'
import { ADAPTER } from './permissions'
import type { InnerPermissions } from './permissions'
import { GRANTS, isId } from './registry'
import type { ID, PermissionContext } from './types'

export interface CheckerSubject {
  /** Null for a guest, who is refused everything. */
  role: ID | null | undefined
  /** What conditions get. An object holds for every record; a function makes one from the record. */
  context?: ((record: Loose, asked: { action: string, subject: string }) => Loose) | object
}

/** A checker for one role, to give to `update()` or `defineServerAccess`. It follows changes to the registry. */
export function toChecker(
  permissions: PermissionContext,
  who: CheckerSubject,
  options: ListedCheckerOptions = {},
): Checker {
  checkOptions(options, 'permissions')
  const { [GRANTS]: grants, [ADAPTER]: adapter } = { ...permissions } as Partial<InnerPermissions>
  if (!grants) {
    refuse(
      'invalid-policy',
      'toChecker',
      `expected the result of createPermissions() or usePermissions(), but got ${kindName(permissions)}.`,
    )
  }
  checkKeys(who, ['role', 'context'], 'invalid-input', 'toChecker')

  function conditionOf(action: string, subject: string, record: object | undefined, id: string): ConditionNode {
    const { role, context } = who
    if (!isId(role)) return NEVER
    const value = adapter ?? grants!.get([String(role), action, subject])
    if (!adapter && typeof value !== 'function') return value === true ? ALWAYS : NEVER
    if (typeof context === 'function' && !record) return OPEN
    return evaluateNow(() => {
      const resolved = typeof context === 'function' ? context(record, { action, subject }) : context
      return permissions.can(role, action, subject, resolved)
    }, id)
  }

  function grantedPairs(): Pair[] {
    const ofRole = grants!.list().filter(([role]) => role === String(who.role))
    return ofRole.map(([, action, subject]) => [action, subject])
  }

  return checkerFrom({
    clausesFor(action, subject, record) {
      const id = `${subject}.${action}`
      return [{ id, effect: 'allow', condition: conditionOf(action, subject, record, id) }]
    },
    pairs: adapter ? undefined : grantedPairs,
  }, { ...options, guest: options.guest ?? who.role == null })
}
