import type { Snapshot } from '../core'
import { withOptionalId } from '../display/optional-id'
import { createQuestions } from '../display/questions'
import { deciderOf } from '../display/sources'
import type { Decider, RecordId } from '../display/sources'

/** A map by `[scope:]action:resource[:id]`, in which only `true` grants, or a snapshot. */
export type ClientPermissions = Readonly<Partial<Record<string, boolean>>> | Snapshot

/** A snapshot decides on a record, and a map on its id. */
export type Ask<TAction extends string, TResource extends string, TScope extends string>
  = (action: TAction, resource: TResource, recordOrId?: object | RecordId | null, scope?: TScope) => boolean

export interface PermissionChecker<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  readonly permissions: ClientPermissions
  readonly can: Ask<TAction, TResource, TScope>
  readonly cannot: Ask<TAction, TResource, TScope>
}

function deciderOrNothing(permissions: unknown): Decider {
  try {
    return deciderOf(permissions)
  }
  catch (error) {
    console.error('[nuxt-can] Everything is refused:', error)
    return deciderOf(null)
  }
}

/** For display. Null, undefined and anything that cannot be read refuse everything. */
export function createPermissionChecker<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
>(permissions: ClientPermissions | null | undefined): PermissionChecker<TAction, TResource, TScope> {
  const decider = deciderOrNothing(permissions)
  const questions = createQuestions(() => decider, given => given)
  const cannot = withOptionalId(questions.cannot, () => permissions)
  return { permissions: permissions ?? {}, can: (...question) => !cannot(...question), cannot }
}
