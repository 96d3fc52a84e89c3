// @vitest-environment happy-dom
import { describe, expect, it } from 'vitest'
import { createApp, createSSRApp, effectScope, h, nextTick, provide } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { defineAccess } from 'nuxt-can/core'
import * as access from 'nuxt-can/vue'
import { captureConsole } from '../support/quiet.ts'
import { compile, sfc } from '../transform/support.ts'

const { ACCESS_INJECTION_KEY, Can, Cannot, createAccessPlugin, createAccessState, createVueAccess, provideAccess, useAccess } = access
const logged = captureConsole()

const component = (template, options = {}) => ({ ...options, components: { Can, Cannot, ...options.components }, ...compile('source rewrite', sfc(template)) })

function mount(root, source) {
  const app = createApp(root)
  if (source !== undefined) app.use(createAccessPlugin(source))
  const element = document.createElement('div')
  app.mount(element)
  return { text: () => element.textContent, state: () => app.runWithContext(useAccess) }
}

const EVERY_WAY = `<p><i v-can="can.post.read">directive </i><Can action="read" resource="post">component </Can>
  <i v-if="can.post.read && $can('read', 'post') && !$cannot('read', 'post') && __can__(['post', 'read'])">globals </i><i v-if="script()">script</i></p>`
const ALL = 'directive component globals script'
const everyWay = (before = () => {}) => component(EVERY_WAY, {
  setup() {
    before()
    const { can } = useAccess()
    return { script: () => can.post.read }
  },
})

it('updates every kind of guard at once', async () => {
  const { text, state } = mount(everyWay(), null)
  expect(text()).toBe('')
  state().update(['post.read'])
  await nextTick()
  expect(text()).toBe(ALL)
  state().update({})
  await nextTick()
  expect(text()).toBe('')
  expect(logged).toEqual([])
})

describe('a provided state', () => {
  it('holds in the providing component, over the plugin', () => {
    expect(mount(everyWay(() => provideAccess([])), ['*']).text()).toBe('')
    expect(mount(everyWay(() => provide(ACCESS_INJECTION_KEY, createAccessState(['*']))), []).text()).toBe(ALL)
  })

  it('works with no plugin, and reaches children but not siblings', () => {
    const provider = source => ({ setup: () => (provideAccess(source), () => h(everyWay())) })
    expect(mount(provider(['*'])).text()).toBe(ALL)
    expect(mount({ render: () => [h(provider([])), '|', h(everyWay())] }, ['*']).text()).toBe(`|${ALL}`)
  })

  it('leaves slot content to the component that wrote it', () => {
    const Preview = { setup: (_, { slots }) => (provideAccess([]), () => slots.default()) }
    const root = component(`<Preview>${EVERY_WAY}</Preview>`, { components: { Preview }, setup: () => ({ script: () => true }) })
    expect(mount(root, ['*']).text()).toBe(ALL)
  })
})

it('gives each app its own state from one plugin', async () => {
  const plugin = createAccessPlugin()
  const [staff, guest] = [everyWay(), everyWay()].map(root => createSSRApp(root).use(plugin))
  staff.runWithContext(useAccess).update(['*'])
  expect(await renderToString(staff)).toContain('directive')
  expect(await renderToString(guest)).not.toMatch(/directive|component|globals|script/)
})

it('makes can and $can one object, which destructuring does not change', () => {
  const root = component('<p>{{ can === $can }}</p>', { setup: () => ({ can: useAccess().can }) })
  expect([root, component('<p>{{ can === $can }}</p>')].map(each => mount(each, []).text())).toEqual(['true', 'true'])
})

it('throws from provideAccess outside a component, even in an app\'s context', () => {
  const provideInApp = () => effectScope().run(() => createApp({}).runWithContext(() => provideAccess([])))
  expect(provideInApp).toThrow('call useAccess() in setup')
})

it('throws from useAccess when nothing provides a state', () => {
  expect(() => mount({ setup: () => void useAccess(), render: () => null })).toThrow('createAccessPlugin')
})

describe('<Can> and <Cannot>', () => {
  const checker = defineAccess({ rules: allow => allow('edit', ['post', { by: ['eq', 1] }]) }).for(null, { scope: 'acme' })
  const shown = (attributes, source = checker) => mount(component(
    `<Can action="edit" resource="post" ${attributes}>yes<template #fallback>no</template></Can><Cannot action="edit" resource="post" ${attributes}>!</Cannot>`,
  ), source).text()

  it.each([
    ['', 'yes'],
    [':record="{ by: 1 }"', 'yes'],
    [':record="{ by: 2 }"', 'no!'],
    [':record="undefined"', 'no!'],
    [':record="null"', 'no!'],
    ['scope="acme"', 'yes'],
    ['scope="other"', 'no!'],
  ])('with %s shows %s', (attributes, expected) => {
    expect(shown(attributes)).toBe(expected)
  })

  it('looks up resourceId in a map', () => {
    expect(['resource-id="7"', 'resource-id="8"', ''].map(attributes => shown(attributes, { 'edit:post:7': true }))).toEqual(['yes', 'no!', 'no!'])
  })
})

it('returns the named exports from createVueAccess', () => {
  const { createVueAccess: _, ...named } = access
  expect(createVueAccess({ h })).toEqual(named)
})
