import { Engine, MemoryAdapter } from 'nuxt-can/iam'

/** `grants` are permissions, or 'action resource'. */
export const role = (id, grants = [], more = {}) => ({
  id,
  name: id,
  permissions: grants.map((grant) => {
    if (typeof grant !== 'string') return grant
    const [action, resource] = grant.split(' ')
    return { action, resource }
  }),
  ...more,
})

export const test = (field, operator, value?) => ({ field, operator, value })

export const all = (...tests) => ({ all: tests })

/** A policy of one rule, about 'action resource'. */
export function policyOf(id, effect, about, conditions = all(), more = {}) {
  const [action, resource] = about.split(' ')
  const rule = { id: 'rule', effect, priority: 1, actions: [action], resources: [resource], conditions, description: `${id} says no` }
  return { id, name: id, algorithm: 'deny-overrides', rules: [rule], ...more }
}

/** An engine with the shared roles `owner` and `member`, and admins for two tenants. */
export function setUpTenants({ roles = [], policies = [], assignments = {}, attributes = {}, hooks = {}, ...options } = {}) {
  const shared = [role('owner', ['* *']), role('member', ['read post']), ...roles]
  const adapter = new MemoryAdapter({ roles: shared, policies, assignments, attributes })
  const errors = []
  const engine = new Engine({ adapter, strict: true, hooks: { onError: error => errors.push(error), ...hooks }, ...options })
  const can = (id, action, scope, attributes = {}) => engine.can(id, action, { type: 'post', attributes }, undefined, scope)
  return { engine, adapter, errors, can, acme: engine.adminFor('acme'), bolt: engine.adminFor('bolt') }
}

/** 'done', or the code of the first issue, or that of the error. */
export const outcome = (call: Promise<unknown>) => call.then(() => 'done', error => error.issues?.[0].code ?? error.code)

/** Joins engines as a message bus would, and lists the messages. */
export function bus() {
  const listeners = new Set<{ invalidate: (change) => void }>()
  const messages = []
  const invalidator = {
    async publish(change) {
      messages.push(change)
      for (const listener of listeners) listener.invalidate(change)
    },
    subscribe(listener) {
      listeners.add(listener)
      listener.setConnected(true)
      return () => listeners.delete(listener)
    },
  }
  return { invalidator, messages }
}
