// Each probe runs in a process of its own, with --expose-gc, and returns numbers.
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter, defineRole, policy } from 'nuxt-can/iam'
import { median, now, timeOf } from './clock.ts'
import { ACTIONS, KINDS, ME, QUESTIONS, range } from './inputs.ts'

function heap(): number {
  globalThis.gc!()
  return process.memoryUsage().heapUsed
}

const corePolicy = (): ReturnType<typeof defineAccess> => defineAccess({
  rules: (_, deny) => KINDS.forEach(kind => deny('update', [kind, { locked: ['eq', true] }])),
  roles: { member: { rules: allow => KINDS.forEach(kind => allow('update', [kind, { authorId: ['eq', '$ctx.id'] }])) } },
})

/** The rules of `corePolicy`, stored. Everybody is a member. */
function storedEngine(): Engine {
  const member = KINDS.reduce((role, kind) => role.grantWhen('update', kind, when => when.isOwner('resource.attributes.authorId')), defineRole('member')).build()
  const locks = policy('locks').rule('locked', rule => rule.deny().on('update').of(...KINDS).when(when => when.resourceAttr('locked', 'eq', true))).build()
  const adapter = Object.assign(new MemoryAdapter({ roles: [member], policies: [locks] }), { getSubjectRoles: async () => ['member'] })
  return new Engine({ adapter, mode: 'production', cacheTTL: 3600 })
}

export const probes = {
  /** How many times a warm `engine.can()` costs the same core check, awaited. */
  async engine(): Promise<number[]> {
    const [access, engine] = [corePolicy().for(ME), storedEngine()]
    const questions = QUESTIONS.ownership.map(question => ({ ...question, stored: { type: question.resource, attributes: { ...question.row } } }))
    const passOf = (check: (question: typeof questions[number]) => unknown) => async (): Promise<number> => {
      let sum = 0
      for (let i = 0; i < questions.length; i++) if (await check(questions[i]!)) sum += i
      return sum
    }
    const core = passOf(({ action, resource, row }) => access.can(action, resource, row))
    const stored = passOf(({ action, stored }) => engine.can(ME.id, action, stored))
    if (await core() !== await stored()) throw new Error('The engine and the core disagree.')
    const ratios: number[] = []
    for (let round = 0; round < 17; round++) ratios.push(await timeOf(stored, 50) / await timeOf(core, 50))
    return [median(ratios.slice(2))]
  },

  /** Milliseconds and bytes to define this many rules. */
  async define(count: number): Promise<number[]> {
    const rulesOf = (length: number): object[] => range(length, i =>
      ({ effect: 'allow', action: ACTIONS[i % 4], resource: `type${i >> 2}`, condition: { authorId: ['eq', '$ctx.id'], rank: ['lt', i] } }))
    for (let i = 0; i < 20; i++) defineAccess({ rules: rulesOf(1000) as never })
    const rules = rulesOf(count)
    const [before, start] = [heap(), now()]
    const defined = defineAccess({ rules: rules as never })
    const cost = [now() - start, heap() - before]
    return defined.for(null) && rules.length ? cost : []
  },

  /** Bytes of heap after ten thousand users, and after a million. */
  async users(): Promise<number[]> {
    const [defined, engine] = [corePolicy(), storedEngine()]
    const heaps: number[] = []
    for (let i = 1; i <= 1_000_000; i++) {
      const { action, resource, row } = QUESTIONS.ownership[i % 1000]!
      defined.for({ id: `user-${i}`, roles: ['member', `own-${i}`] }, { scope: `org-${i}` }).can(action, resource, row)
      await engine.can(`user-${i}`, action, { type: resource, attributes: { ...row } })
      if (i === 10_000 || i === 1_000_000) heaps.push(heap())
    }
    return heaps
  },
}
