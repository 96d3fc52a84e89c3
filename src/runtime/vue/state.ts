import { computed, reactive, shallowRef, toValue, unref } from 'vue'
import type { Ref } from 'vue'
import type { Decision } from '../core'
import { isName, isRecord } from '../core/internal'
import { createCanProxy } from './proxy'
import { deciderOf, isChecker, isId, isSnapshot } from './sources'
import type { Decider } from './sources'
import type { AccessSource, AccessState, AccessStatus, Permissions } from './types'

type Ask = (action: string, resource: string, target?: unknown, scope?: string) => boolean

interface Resolved {
  value?: Permissions
  decider: Decider
  status: AccessStatus
}

/** A source that fails replaces the old one all the same: what it would have said is unknown. */
function resolve(source: AccessSource): Resolved {
  try {
    const value = toValue(source) as Permissions
    return { value, decider: deciderOf(value), status: value == null ? 'idle' : 'success' }
  }
  catch (error) {
    console.error('[nuxt-can] Everything is refused:', error)
    return { decider: deciderOf(null), status: 'error' }
  }
}

/** The state behind `useAccess()`. With `decider`, that answers in place of the source. */
export function createState(initial?: AccessSource, decider?: Decider): AccessState {
  // Boxed, since a ref given to shallowRef would be adopted and then written to.
  const source = shallowRef([initial])
  const resolved = computed(() => resolve(source.value[0]))
  const update = (next: AccessSource): void => {
    source.value = [next]
  }

  const asker = (detailed: boolean) => function (action: string, resource: string, target?: unknown, scope?: string): boolean | Decision {
    try {
      target = unref(target)
      scope ??= undefined
      // The number of arguments tells a record that is still undefined from no record.
      const valid = target === undefined ? arguments.length < 3 || scope !== undefined : isRecord(target) || isId(target)
      if (!valid) return detailed && { allowed: false, code: 'invalid-record' }
      return isName(action) && isName(resource) && (decider ?? resolved.value.decider)(action, resource, target, scope, detailed)
    }
    catch (error) {
      console.error('[nuxt-can] Refused', resource, action, error)
      return false
    }
  }
  const can = asker(false) as Ask
  const check = asker(true)

  return {
    can: createCanProxy(can),
    cannot: (...args: Parameters<Ask>) => !can(...args),
    check(...args: Parameters<Ask>): Decision {
      const result = check(...args)
      return typeof result === 'boolean' ? { allowed: result, code: result ? 'allowed' : 'no-rule' } : result
    },
    permissions: computed({
      get() {
        const { value } = resolved.value
        // A map can be edited in place.
        return isRecord(value) && !isSnapshot(value) && !isChecker(value) ? reactive(value) as Permissions : value
      },
      set: update,
    }),
    update,
    async refresh() {
      if (process.env.NODE_ENV !== 'production') console.warn('[nuxt-can] refresh() loads from server/access.ts in a Nuxt app. Here, load the permissions yourself and call update().')
    },
    status: computed(() => resolved.value.status) as Readonly<Ref<AccessStatus>>,
  }
}

/** A state that is tied to no app or component. */
export const createAccessState = (source?: AccessSource): AccessState => createState(source)
