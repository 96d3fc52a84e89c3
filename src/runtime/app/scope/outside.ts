// A page without the `scopeParam` opens with the snapshot of `scope()`. Inside a tenant, `canVisit` needs that one too.
import { shallowRef, toRaw } from 'vue'
import type { ShallowRef } from 'vue'
import type { Snapshot } from '../../core'
import { checkSnapshot } from '../../core/internal'
import { isSnapshot } from '../../display/sources'
import { createState } from '../../vue/state'
import type { AccessState, Permissions } from '../../vue/types'
import type { LoadSnapshot } from '../loader'
import { sourceIn } from '../sent-source'
import type { SentSource } from '../sent-source'

/** The user's answers outside every tenant. */
export interface Outside {
  /** Those that go with a tenant's snapshot. Undefined while they load, and if they could not be loaded. */
  answersBeside: (source: Permissions) => AccessState | undefined
  /** Says that a menu links to a guarded page outside, so the answers will be needed in the next tenant. */
  want?: () => void
  /** In the browser, loads a snapshot together with those answers, so that both change at once. */
  load?: LoadSnapshot
  /** On the server, what a render has to wait for. */
  prepare?: () => Promise<void>
  /** On the server, what the payload needs. Nothing, unless the render asked. */
  sent?: () => SentSource | undefined
}

/** `served` has the page's first source, and the answers that the server sent with it. */
export function outsideInBrowser(load: LoadSnapshot, served: { source: Permissions, outside?: SentSource }): Outside {
  /** By the tenant's snapshot, so that they never outlast it, or the user whose it is. */
  const kept = new WeakMap<Snapshot, ShallowRef<AccessState | undefined>>()
  let isWanted = !!served.outside
  if (served.outside && isSnapshot(served.source)) kept.set(served.source, shallowRef(createState(sourceIn(served.outside))))

  async function loadAnswers(): Promise<AccessState | undefined> {
    try {
      const snapshot = await load(undefined)
      checkSnapshot(snapshot)
      return createState(snapshot)
    }
    catch (error) {
      console.error('[nuxt-can] canVisit refuses the guarded pages outside this tenant:', error)
      return undefined
    }
  }

  return {
    want() {
      isWanted = true
    },
    async load(scope) {
      if (scope === undefined || !isWanted) return load(scope)
      const [snapshot, answers] = await Promise.all([load(scope), loadAnswers()])
      if (isSnapshot(snapshot)) kept.set(snapshot, shallowRef(answers))
      return snapshot
    },
    answersBeside(given) {
      const source = toRaw(given)
      if (!isSnapshot(source)) return undefined
      if (!kept.has(source)) {
        const pending = shallowRef<AccessState>()
        kept.set(source, pending)
        void loadAnswers().then(answers => pending.value = answers)
      }
      return kept.get(source)!.value
    },
  }
}
