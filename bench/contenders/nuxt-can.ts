import { defineAccess } from 'nuxt-can/core'
import type { Checker, Policy, Rules } from 'nuxt-can/core'
import { createAccessPlugin } from 'nuxt-can/vue'
import { ACTIONS, FIELDS, KINDS, MANY_KINDS, ME, OPEN } from '../inputs.ts'
import type { Contender, Question } from '../inputs.ts'
import GuardedRows from './GuardedRows.vue'
import { renderWith } from './render.ts'

const OWN = { authorId: ['eq', '$ctx.id'] } as const
const LOCKED = { locked: ['eq', true] } as const

const policyOf = (rules: Rules): Policy => defineAccess({ strict: true, roles: { member: { rules } } })
const checkWith = (access: Checker) => ({ action, resource, row }: Question): boolean => access.can(action, resource, row)

const ownership = (kinds: string[]): Policy => policyOf((allow, deny) => kinds.forEach((kind) => {
  allow('update', [kind, OWN])
  deny('update', [kind, LOCKED])
}))

function directive(): () => Promise<string> {
  const policy = ownership(['post'])
  // As in Nuxt, each render answers from a snapshot of its own.
  return renderWith(GuardedRows, () => [createAccessPlugin(policy.for(ME).snapshot())])
}

export const contender: Contender = {
  plain() {
    const access = policyOf(allow => KINDS.forEach(kind => allow(['read', 'create'], kind))).for(ME)
    return ({ action, resource }) => access.can(action, resource)
  },
  ownership: () => checkWith(ownership(KINDS).for(ME)),
  wide: () => checkWith(policyOf((allow, deny) => Object.entries(FIELDS).forEach(([kind, { owner, lock }]) => {
    allow('update', [kind, { [owner]: OWN.authorId }])
    deny('update', [kind, { [lock]: LOCKED.locked }])
  })).for(ME)),
  nested: () => checkWith(policyOf(allow => KINDS.forEach(kind => allow('read', [kind, {
    status: ['in', OPEN],
    author: { team: ['in', '$ctx.teams'] },
    reviews: ['some', { by: ['eq', '$ctx.id'], approved: ['eq', true] }],
  }]))).for(ME)),
  many: () => checkWith(policyOf(allow => MANY_KINDS.forEach(kind => ACTIONS.forEach(action => allow(action, [kind, OWN])))).for(ME)),
  request() {
    const policy = policyOf((allow, deny) => KINDS.forEach((kind) => {
      allow('read', kind)
      allow('update', [kind, OWN])
      allow('delete', [kind, OWN])
      deny('update', [kind, LOCKED])
    }))
    return user => checkWith(policy.for(user))
  },
  renders: { call: directive, component: directive },
}
