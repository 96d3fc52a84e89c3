import { describe, expect, it, vi } from 'vitest'
import { computed, createApp, createSSRApp, h, watchSyncEffect } from 'vue'
import { renderToString } from 'vue/server-renderer'
import {
  PermissionAdapter, PermissionsAdapter, V0PermissionsAdapter, Vuetify0PermissionAdapter, createPermissions, createPermissionsContext, createPermissionsPlugin, toChecker, usePermissions,
} from 'nuxt-can/compat/vuetify'
import { fromSnapshot } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()
const permissions = {
  pilot: [[['fly', 'land'], ['plane', 'glider']], ['land', 'glider', false], ['fuel', 'plane', context => context.onGround]],
  7: [['board', 'plane', true], ['*', '*']],
}
const ofCrew = (...entries) => createPermissions({ permissions: { crew: entries } })

describe('can', () => {
  it('expands entries, with the last duplicate winning and no wildcards', () => {
    const { can } = createPermissions({ permissions })
    expect([can('pilot', 'fly', 'glider'), can('pilot', 'land', 'plane'), can(7, 'board', 'plane'), can('7', '*', '*')]).toEqual([true, true, true, true])
    expect([can('pilot', 'land', 'glider'), can('pilot', 'board', 'plane'), can(7, 'fly', 'plane'), can(undefined, 'fly', 'plane')]).toEqual([false, false, false, false])
  })

  it('hands a condition the context', () => {
    const { can } = createPermissions({ permissions })
    expect([{ onGround: true }, { onGround: false }, undefined].map(context => can('pilot', 'fuel', 'plane', context))).toEqual([true, false, false])
    expect(logged).toEqual([])
    expect(ofCrew(['open', 'door', context => !context.airborne]).can('crew', 'open', 'door', Promise.resolve({}))).toBe(false)
  })

  it.each([['yes'], [1], [null], [undefined], [() => 'yes'], [async () => true], [() => Promise.reject(new Error('late'))], [() => JSON.parse('{')]])('does not grant on %s', (value) => {
    expect(ofCrew(['open', 'door', value]).can('crew', 'open', 'door')).toBe(false)
  })

  it('keeps apart names that join to one id', () => {
    const registry = createPermissions({ permissions: { 'a.b': [['c', 'd']] } })
    const answers = () => [registry.can('a.b', 'c', 'd'), registry.can('a', 'b.c', 'd'), registry.can('a', 'b', 'c.d')]
    expect(answers()).toEqual([true, false, false])
    registry.register({ role: 'a', action: 'b.c', subject: 'd', value: true })
    expect(answers()).toEqual([true, true, false])
    registry.upsert('a.b.c.d', { value: false })
    expect(answers()).toEqual([false, false, false])
    registry.unregister('a.b.c.d')
    registry.register({ id: 'a.b.c.d', value: true })
    expect(answers()).toEqual([false, false, true])
  })

  it('lets an adapter replace the lookup', () => {
    const answer = vi.fn(() => true)
    class Remote extends PermissionAdapter {
      can = answer
    }
    const registry = createPermissions({ permissions, adapter: new Remote() })
    expect(registry.can('guest', 'fly', 'kite')).toBe(true)
    expect(answer).toHaveBeenCalledExactlyOnceWith('guest', 'fly', 'kite', {}, registry)
    answer.mockResolvedValue(true)
    expect(registry.can('pilot', 'fly', 'plane')).toBe(false)

    class Grounded extends Vuetify0PermissionAdapter {
      can = (...asked) => !asked[3].storm && super.can(...asked)
    }
    const { can } = createPermissions({ permissions, adapter: new Grounded() })
    expect([can('pilot', 'fly', 'plane'), can('pilot', 'fly', 'plane', { storm: true })]).toEqual([true, false])
  })

  it('names a malformed entry or option', () => {
    expect(() => ofCrew('open', 'door')).toThrow('permissions.crew[0]')
    expect(() => createPermissions({ adaptor: {} })).toThrow('Did you mean "adapter"')
    expect(() => createPermissions({ adapter: Vuetify0PermissionAdapter })).toThrow('an instance')
  })
})

describe('registry', () => {
  it('gets, registers, upserts and unregisters', () => {
    const registry = ofCrew(['open', ['door', 'hatch'], false])
    expect([registry.get('crew.open.hatch'), registry.has('crew.open.hatch'), registry.get('crew')]).toEqual([{ id: 'crew.open.hatch', value: false, index: 1 }, true, undefined])
    expect(registry.register({ id: 'crew.open.door', value: true }).value).toBe(false)
    expect(logged).toEqual([expect.stringContaining('upsert()')])
    registry.upsert('crew.open.door', { value: true })
    registry.upsert('crew.serve.tea', { value: context => context.cups > 0 })
    expect([registry.can('crew', 'open', 'door'), registry.can('crew', 'serve', 'tea', { cups: 1 }), registry.size]).toEqual([true, true, 3])
    expect(() => registry.get('crew.open.door').value = false).toThrow(TypeError)
    registry.unregister('crew.open.door')
    expect([registry.can('crew', 'open', 'door'), registry.has('crew.open.door'), registry.get('crew.open.hatch').index]).toEqual([false, false, 0])
    registry.clear()
    expect(registry.values()).toEqual([])
  })

  it('moves and seeks', () => {
    const { move, seek, keys } = ofCrew(['do', ['a', 'b']], ['do', 'c', false])
    expect([move('crew.do.a', 9).index, move('crew.do.z', 0), keys()]).toEqual([2, undefined, ['crew.do.b', 'crew.do.c', 'crew.do.a']])
    const granted = ticket => ticket.value
    expect([seek(), seek('last'), seek('first', 1, granted), seek('last', 1, granted), seek('first', 0, () => false)].map(ticket => ticket?.id.at(-1))).toEqual(['b', 'a', 'a', 'b', undefined])
  })

  it('emits events, and holds them back in a batch', () => {
    const registry = createPermissions()
    const heard = []
    const listen = data => heard.push(data.id ?? data)
    for (const event of ['register:ticket', 'update:ticket', 'unregister:ticket', 'custom']) registry.on(event, listen)
    const during = registry.batch(() => {
      registry.register({ id: 'a.b.c', value: true })
      registry.batch(() => registry.upsert('a.b.c', { value: false }))
      registry.emit('custom', 'hello')
      return heard.length
    })
    registry.off('unregister:ticket', listen)
    registry.unregister('a.b.c')
    expect([during, heard]).toEqual([0, ['a.b.c', 'a.b.c', 'hello']])
  })

  it('is reactive, once per batch, even one that throws', () => {
    const registry = createPermissions()
    const open = computed(() => registry.can('crew', 'open', 'door'))
    const seen = []
    watchSyncEffect(() => seen.push([open.value, registry.size]))
    registry.register({ id: 'crew.open.door', value: true })
    expect(() => registry.batch(() => {
      registry.upsert('crew.open.door', { value: false })
      registry.register({ id: 'crew.open.hatch', value: true })
      throw new Error('halfway')
    })).toThrow('halfway')
    expect(seen).toEqual([[false, 0], [true, 1], [false, 2]])
  })
})

describe('injection', () => {
  it('gives each app its own registry, by namespace', () => {
    const plugin = createPermissionsPlugin({ permissions })
    const [first, second] = [createApp({}).use(plugin), createApp({}).use(plugin).use(createPermissionsPlugin({ namespace: 'cargo' }))]
    first.runWithContext(usePermissions).unregister('pilot.fly.plane')
    const flies = (app, namespace) => app.runWithContext(() => usePermissions(namespace).can('pilot', 'fly', 'plane'))
    expect([flies(first), flies(second), flies(second, 'cargo')]).toEqual([false, true, false])
  })

  it('refuses everything without the plugin, and shares no registry between callers', () => {
    usePermissions().register({ id: 'pilot.fly.plane', value: true })
    expect(createApp({}).runWithContext(usePermissions).can('pilot', 'fly', 'plane')).toBe(false)
    expect(logged.join()).toContain('createPermissionsPlugin')
  })

  it('provides a context to a subtree', async () => {
    const [use, provide, own] = createPermissionsContext({ namespace: 'cabin', permissions })
    const Child = { setup: () => () => String(use() === own) }
    expect(await renderToString(createSSRApp({ setup: () => provide() && (() => h(Child)) }))).toBe('true')
  })
})

describe('toChecker', () => {
  const registry = createPermissions({ permissions })

  it('takes a context for every record, or makes one from the record', () => {
    expect(toChecker(registry, { role: 'pilot', context: { onGround: true } }).can('fuel', 'plane')).toBe(true)
    const { can, canSome } = toChecker(registry, { role: 'pilot', context: plane => ({ onGround: plane.altitude === 0 }) })
    expect([can('fly', 'plane'), can('fuel', 'plane'), canSome('fuel', 'plane'), can('fuel', 'plane', { altitude: 0 }), can('fuel', 'plane', { altitude: 1 })]).toEqual([true, false, true, true, false])
  })

  it('puts only its own role in a snapshot', () => {
    const copy = fromSnapshot(toChecker(registry, { role: 7 }).snapshot())
    expect([copy.can('board', 'plane'), copy.can('*', '*'), copy.canSome('fly', 'plane')]).toEqual([true, true, false])
    expect(toChecker(registry, { role: null }).snapshot()).toMatchObject({ guest: true, rules: [] })
  })

  it('asks an adapter, which needs a list for a snapshot', () => {
    const remote = createPermissions({ adapter: { can: (_, action) => action === 'fly' } })
    expect(() => toChecker(remote, { role: 'pilot' }).snapshot()).toThrow('permissions')
    const copy = fromSnapshot(toChecker(remote, { role: 'pilot' }, { permissions: { kite: ['fly', 'sell'] } }).snapshot())
    expect([copy.can('fly', 'kite'), copy.canSome('sell', 'kite')]).toEqual([true, false])
  })
})

it('has the adapters under the names of the stable releases', () => {
  class Closed extends PermissionsAdapter {
    can = () => false
  }
  const flies = adapter => createPermissions({ permissions, adapter, reactive: true }).can('pilot', 'fly', 'plane')
  expect([flies(new V0PermissionsAdapter()), flies(new Closed())]).toEqual([true, false])
})

it('takes tickets on and off in one batch, and is disposed of', () => {
  const registry = createPermissions()
  const sizes = []
  watchSyncEffect(() => sizes.push(registry.size))
  const tickets = registry.onboard(['open', 'lock', 'paint'].map(action => ({ id: `crew.${action}.door`, value: true })))
  expect(registry.entries()).toEqual(tickets.map(ticket => [ticket.id, ticket]))
  registry.offboard(['crew.open.door', 'crew.paint.door', 'none'])
  expect(['open', 'lock'].map(action => registry.can('crew', action, 'door'))).toEqual([false, true])

  const listener = vi.fn()
  registry.on('register:ticket', listener)
  registry.dispose()
  expect(registry.can('crew', 'lock', 'door')).toBe(false)
  expect(sizes).toEqual([0, 3, 1, 0])
  registry.register({ id: 'crew.open.door' })
  expect(listener).not.toHaveBeenCalled()
})
