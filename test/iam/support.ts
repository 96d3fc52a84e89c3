import { Engine, MemoryAdapter, defineRole } from 'nuxt-can/iam'

export const everything = defineRole('member').grantAll('*').build()

export const ticket = (attributes = {}, id?: string) => ({ type: 'ticket', id, attributes })

/** An engine on a memory store, where `u1` is a member who may do everything unless `roles` says otherwise. */
export function setUp({ roles = [everything], policies = [], assignments = { u1: [roles[0].id] }, attributes = {}, hooks = {}, ...options } = {}) {
  const adapter = new MemoryAdapter({ roles, policies, assignments, attributes })
  const errors: Error[] = []
  const engine = new Engine({ adapter, hooks: { onError: error => errors.push(error), ...hooks }, ...options })
  return { engine, adapter, errors }
}

/** Makes the next call of a method read the store at once, but answer only when the returned function is called. */
export function holdNext(adapter, method: string): () => void {
  const { promise, resolve } = Promise.withResolvers<undefined>()
  const original = adapter[method]
  adapter[method] = async (...args) => {
    adapter[method] = original
    const answer = await original.apply(adapter, args)
    await promise
    return answer
  }
  return () => resolve(undefined)
}
