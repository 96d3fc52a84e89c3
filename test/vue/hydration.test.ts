// @vitest-environment happy-dom
import { afterEach, describe, expect, it, vi } from 'vitest'
import { Suspense, computed, createSSRApp, defineAsyncComponent, h, onMounted, reactive, ref, watch, withAsyncContext } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { defineAccess } from 'nuxt-can/core'
import { Can, createSSRAccessPlugin, provideAccess, useAccess } from 'nuxt-can/vue'
import { captureConsole } from '../support/quiet.ts'
import { compile, sfc } from '../transform/support.ts'

const logged = captureConsole()
afterEach(() => vi.restoreAllMocks())

const settle = () => new Promise(resolve => setTimeout(resolve))
const component = (template, options = {}) => ({ ...options, components: { Can, ...options.components }, ...compile('source rewrite', sfc(template)) })

const PAY = '<a href="/pay">Payroll</a>'
const UPGRADE = '<a href="/upgrade">Upgrade</a>'
const either = condition => `<a v-if="${condition}" href="/pay">Payroll</a><a v-else href="/upgrade">Upgrade</a>`
const DIRECTIVES = '<a v-can="can.pay.read" href="/pay">Payroll</a><a v-cannot href="/upgrade">Upgrade</a>'

const policy = defineAccess({ roles: { staff: { rules: allow => allow('read', 'pay') } } })
const GUEST = policy.for(null).snapshot()
const STAFF = policy.for({ roles: ['staff'] }).snapshot()

/** Renders and hydrates what `rootOf` makes. What it makes `lazy`, and what awaits `pause`, waits for `resume`. */
async function open(rootOf, sourceOf = () => GUEST) {
  const waiting = []
  const lazy = inner => defineAsyncComponent({ loader: async () => inner, hydrate: hydrate => void waiting.push(hydrate) })
  function appWith(pause) {
    const root = rootOf({ lazy, pause })
    return createSSRApp({ render: () => h(Suspense, () => h(root)) }).use(createSSRAccessPlugin(sourceOf()))
  }
  const element = document.body.appendChild(document.createElement('div'))
  element.innerHTML = await renderToString(appWith(async () => {}))
  const app = appWith(() => new Promise(resolve => waiting.push(resolve)))
  app.mount(element)
  await settle()
  return {
    access: app.runWithContext(useAccess),
    links: () => element.innerHTML.match(/<a.*?<\/a>/g).join(''),
    async resume() {
      await settle()
      expect(waiting).not.toEqual([])
      for (const go of waiting.splice(0)) go()
      await settle()
      expect(logged.filter(line => !String(line).includes('<Suspense>'))).toEqual([])
    },
  }
}

const around = Late => component('<div><Late /></div>', { components: { Late } })

/** As `<script setup>` compiles a top-level await. */
const awaiting = (pause, before = () => ({}), after = () => ({})) => async () => {
  const early = before()
  const [paused, restore] = withAsyncContext(pause)
  await paused
  restore()
  return { ...early, ...after() }
}

const WAYS = {
  'v-can': [DIRECTIVES],
  '$can': [either('$can.pay.read')],
  '$cannot': [either('!$cannot(\'read\', \'pay\')')],
  '<Can>': [`<Can action="read" resource="pay">${PAY}<template #fallback>${UPGRADE}</template></Can>`],
  'check': [either('check(\'read\', \'pay\').allowed'), useAccess],
  'canRead': [either('canRead(\'pay\', {}, \'sum\')'), useAccess],
  'permissions': [either('!permissions.guest'), useAccess],
  'a watched computed': [either('shown'), () => {
    const { can } = useAccess()
    const shown = computed(() => can.pay.read)
    watch(shown, () => {})
    return { shown }
  }],
}

describe.each(Object.entries(WAYS))('%s', (_, [template, setup]) => {
  it.each([
    ['lazy', ({ lazy }) => around(lazy(component(template, { setup })))],
    ['async', ({ pause }) => around(component(template, { setup: awaiting(pause, setup) }))],
  ])('hydrates in a %s component as the server rendered it, and then updates', async (_, rootOf) => {
    for (const [before, after, first, last] of [[GUEST, STAFF, UPGRADE, PAY], [STAFF, GUEST, PAY, UPGRADE]]) {
      const { access, links, resume } = await open(rootOf, () => before)
      access.update(after)
      expect(access.can.pay.read).toBe(after === STAFF)
      await resume()
      expect(links()).toBe(last)
      access.update(before)
      await settle()
      expect(links()).toBe(first)
    }
  })
})

it('holds for a slot that a hydrated component wrote', async () => {
  const { access, links, resume } = await open(({ lazy }) => component(`<div>${DIRECTIVES}<Late>${DIRECTIVES}</Late></div>`, {
    components: { Late: lazy(component('<p><slot /></p>')) },
  }))
  access.update(STAFF)
  await settle()
  expect(links()).toBe(PAY + UPGRADE)
  await resume()
  expect(links()).toBe(PAY + PAY)
})

it('holds for a lazy component inside another, over several changes', async () => {
  const { access, links, resume } = await open(({ lazy }) => around(lazy(around(lazy(component(DIRECTIVES))))))
  access.update(['*'])
  await resume()
  access.update(STAFF)
  await resume()
  expect(links()).toBe(PAY)
})

it('holds in a setup after its await', async () => {
  const seen = []
  const after = () => void seen.push(useAccess().can.pay.read)
  const { access, resume } = await open(({ pause }) => around(component(DIRECTIVES, { setup: awaiting(pause, undefined, after) })))
  access.update(STAFF)
  await resume()
  expect(seen).toEqual([false, false])
})

it.each([
  ['a map that is edited', () => ({}), source => source['read:pay'] = true],
  ['a list that is edited', () => reactive([]), source => source.push('pay.read')],
  ['a ref', () => ref([]), source => source.value = ['pay.read']],
])('holds for %s', async (_, make, grant) => {
  let source
  const { links, resume } = await open(({ lazy }) => around(lazy(component(DIRECTIVES))), () => source = reactive(make()))
  grant(source)
  await resume()
  expect(links()).toBe(PAY)
})

it('holds for a change in a mounted hook, and for a provided state', async () => {
  for (const stateOf of [useAccess, () => provideAccess([])]) {
    const { links, resume } = await open(({ lazy }) => ({
      ...around(lazy(component(DIRECTIVES))),
      setup() {
        const { update } = stateOf()
        onMounted(() => update(STAFF))
      },
    }))
    await resume()
    expect(links()).toBe(PAY)
  }
})

it('takes what a setup gives a provided state for the server\'s', async () => {
  const { links, resume } = await open(({ pause }) => ({
    ...around(component(DIRECTIVES, { setup: awaiting(pause, undefined, () => useAccess().update(STAFF)) })),
    setup: () => void provideAccess([]),
  }))
  await resume()
  expect(links()).toBe(PAY)
})

it('never gives the server\'s answers to a component that is not in its HTML', async () => {
  const isOpen = ref(false)
  const setup = vi.fn()
  const Fresh = defineAsyncComponent(async () => component('<Secret v-can="can.pay.read" />', { components: { Secret: component('<b />', { setup }) } }))
  const { access, links, resume } = await open(({ lazy }) => component('<div><Fresh v-if="isOpen" /><Late /></div>', {
    components: { Fresh, Late: lazy(component(DIRECTIVES)) },
    setup: () => ({ isOpen }),
  }), () => STAFF)
  isOpen.value = true
  access.update(GUEST)
  await resume()
  expect(links()).toBe(UPGRADE)
  expect(setup).not.toHaveBeenCalled()
})

it('leaves the server\'s answers when a hydration throws', async () => {
  let fails = false
  const { access, resume } = await open(({ lazy }) => around(lazy(component(`${DIRECTIVES}{{ text() }}`, {
    methods: {
      text() {
        if (!fails) return ''
        fails = false
        throw new Error('broken')
      },
    },
  }))), () => STAFF)
  access.update(GUEST)
  fails = true
  await expect(resume()).rejects.toThrow('broken')
  await settle()
  expect(access.can.pay.read).toBe(false)
})
