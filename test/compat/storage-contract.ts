import { expect, it } from 'vitest'
import { createGuantr } from 'nuxt-can/compat/guantr'

export const rule = (effect, condition = null, action = 'read') => ({ effect, action, resource: 'ticket', condition })

/** What every storage must do. Each call of `open` gives a new handle on the same data. */
export function storageContract(open) {
  it('replaces, queries and clears rules', async () => {
    const rules = [rule('allow', { title: ['eq', `it's "ü" 100%`] }), rule('deny', null, 'close')]
    await open().setRules([rule('allow', null, 'old')])
    await open().setRules(rules)
    expect(await open().getRules()).toMatchObject(rules)
    expect(await open().queryRules('close', 'ticket')).toMatchObject([rules[1]])
    expect(await open().queryRules('close', 'queue')).toEqual([])
    await open().clearRules()
    expect(await open().getRules()).toEqual([])
  })

  it('shows one Guantr the rules that another sets', async () => {
    const reader = await createGuantr({ storage: open(), getContext: () => ({ id: 1 }) })
    const writer = await createGuantr([rule('allow', { ownerId: ['eq', '$ctx.id'], due: ['lt', new Date(5000)] })], { storage: open() })
    const ask = due => reader.can('read', ['ticket', { ownerId: 1, due: new Date(due) }])
    expect([await ask(4000), await ask(6000)]).toEqual([true, false])
    await writer.setRules([])
    expect(await ask(4000)).toBe(false)
  })

  it('does not let JSON widen a broken rule', async () => {
    const broken = [{ ownerId: ['eq', undefined] }, { ownerId: ['in', [Number.NaN]] }, { ownerId: undefined }, { queue: Promise.resolve() }, () => false]
    const guantr = await createGuantr(broken.map(condition => rule('allow', condition)), { storage: open() })
    expect(await guantr.getRules()).toHaveLength(broken.length)
    expect(await guantr.can('read', ['ticket', { ownerId: null, queue: {} }])).toBe(false)
  })
}
