import { withOptionalId } from '../../display/optional-id'
import type { LooseAsk } from '../../display/questions'
import { createVueAccess as createPlainAccess } from '../../vue'
import type { AccessSource, AccessState } from '../../vue'

export { ACCESS_INJECTION_KEY } from '../../vue'

function withOptionalIds(state: AccessState): AccessState {
  const cannot = withOptionalId(state.cannot as LooseAsk<boolean>, () => state.permissions.value)
  // `can.post(post).update` stays as it is, since it names a record.
  const can = new Proxy(state.can, { apply: (_, __, question: Parameters<typeof cannot>) => !cannot(...question) })
  return { ...state, can, cannot }
}

const adapt = (make: (source?: AccessSource) => object) => (source?: AccessSource): object =>
  withOptionalIds(make(source) as AccessState)

/** That of `nuxt-can/vue`, except that a map takes an id that is `undefined` for none. */
export const createVueAccess: typeof createPlainAccess = (vue) => {
  const plain = createPlainAccess(vue)
  const { useAccess, provideAccess, createAccessState } = plain
  return {
    ...plain,
    useAccess: adapt(useAccess),
    provideAccess: adapt(provideAccess),
    createAccessState: adapt(createAccessState),
  } as never
}
