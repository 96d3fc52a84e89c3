import { computed, reactive, shallowRef, toRaw, toValue, unref } from 'vue'
import { fieldQuestions, isRecord } from '../core/internal'
import { isPresented } from '../display/presented'
import { createQuestions } from '../display/questions'
import { deciderOf, hasRules, isSnapshot } from '../display/sources'
import type { Decider } from '../display/sources'
import { createCanProxy } from './proxy'
import type { AccessSource, AccessState, AccessStatus, Permissions } from './types'

interface Resolved {
  value?: Permissions
  decider: Decider
  status: AccessStatus
}

/** A source that fails replaces the old one all the same: what it would have said is unknown. */
function resolve(source: AccessSource): Resolved {
  try {
    const value = toValue(source) as Permissions
    return { value, decider: deciderOf(isSnapshot(value) ? toRaw(value) : editable(value)), status: value == null ? 'idle' : 'success' }
  }
  catch (error) {
    console.error('[nuxt-can] Everything is refused:', error)
    return { decider: deciderOf(null), status: 'error' }
  }
}

/** A map can be edited in place, so it is handed out reactive. */
function editable(permissions: Permissions): Permissions {
  return isRecord(permissions) && !hasRules(permissions) ? reactive(permissions) as Permissions : permissions
}

async function refreshOutsideNuxt(): Promise<void> {
  if (process.env.NODE_ENV !== 'production') {
    console.warn('[nuxt-can] refresh() loads from server/access.ts in a Nuxt app. '
      + 'Here, load the permissions yourself and call update().')
  }
}

/** The state behind `useAccess()`. With `decider`, that answers in place of the source. */
export function createState(initial?: AccessSource, decider?: Decider): AccessState {
  // Boxed, since a ref given to shallowRef would be adopted and then written to.
  const box = shallowRef({ source: initial })
  const resolved = computed(() => resolve(box.value.source))
  const { can, cannot, check } = createQuestions(() => decider ?? resolved.value.decider, unref)
  const fields = fieldQuestions(check)

  const canRead: typeof fields.canRead = (resource, record, field, options) => fields.canRead(resource, record, field, options)
    || (isPresented(record, field) && can(options?.readAction ?? 'read', resource))

  function update(source: AccessSource): void {
    box.value = { source }
  }

  return {
    can: createCanProxy(can),
    cannot,
    check,
    canRead,
    canWrite: fields.canWrite,
    permissions: computed({ get: () => editable(resolved.value.value), set: update }),
    update,
    refresh: refreshOutsideNuxt,
    status: computed(() => resolved.value.status),
  }
}

/** A state that is tied to no app or component. */
export const createAccessState = (source?: AccessSource): AccessState => createState(source)
