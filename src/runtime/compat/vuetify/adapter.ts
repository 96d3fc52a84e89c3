import { functionNode, isText, isThenable } from '../../core/internal'
import { decideOn } from '../clauses'
import type { Loose } from '../loose'
import { GRANTS, isId } from './registry'
import type { Grants } from './registry'
import type { ID, PermissionContext, PermissionTicket, PermissionValue } from './types'

/** Extend it to answer `can` from a system of your own. Only `true` grants. */
export abstract class PermissionAdapter {
  abstract can<Ticket extends PermissionTicket>(
    role: ID,
    action: string,
    subject: string,
    context: Loose,
    permissions: PermissionContext<Ticket>,
  ): boolean
}

const grantsOf = (permissions: object): Grants => (permissions as { [GRANTS]: Grants })[GRANTS]

export const isAskable = (role: unknown, action: unknown, subject: unknown): boolean =>
  isId(role) && isText(action) && isText(subject)

/** Only `true` grants. A promise is left as it is, for the core to report. */
const strictly = (result: unknown): unknown => isThenable(result) ? result : result === true

export function allows(id: string, context: unknown, answer: () => unknown): boolean {
  function test(): unknown {
    if (isThenable(context)) throw new TypeError('The context is a promise. Await it first.')
    return strictly(answer())
  }
  return decideOn([{ id, effect: 'allow', condition: functionNode(test) }]).allowed
}

/** The default: looks the role, action and subject up in the registry. */
export class Vuetify0PermissionAdapter extends PermissionAdapter {
  can<Ticket extends PermissionTicket>(
    role: ID,
    action: string,
    subject: string,
    context: Loose,
    permissions: PermissionContext<Ticket>,
  ): boolean {
    if (!isAskable(role, action, subject)) return false
    const value: PermissionValue | undefined = grantsOf(permissions).get([String(role), action, subject])
    if (typeof value !== 'function') return value === true
    return allows(`${role}.${action}.${subject}`, context, () => value(context))
  }
}
