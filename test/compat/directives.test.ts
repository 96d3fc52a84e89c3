// @vitest-environment happy-dom
import { expect, it } from 'vitest'
import { createApp, nextTick } from 'vue'
import { z } from 'zod'
import * as authzkit from 'nuxt-can/compat/authzkit'
import * as guantr from 'nuxt-can/compat/guantr'
import * as permit from 'nuxt-can/compat/permit'
import * as vuetify from 'nuxt-can/compat/vuetify'
import { createAccessPlugin, useAccess } from 'nuxt-can/vue'
import { captureConsole } from '../support/quiet.ts'
import { compile, sfc } from '../transform/support.ts'

const logged = captureConsole()

function mount(source) {
  const page = compile('source rewrite', sfc(`
    <p v-can="can.note.purge">purge;</p>
    <p v-cannot>no purge;</p>
    <p v-for="note in [{ id: 1, by: 'author' }, { id: 2, by: 'admin' }]" v-can="can.note(note).edit">edit {{ note.id }};</p>`))
  const root = document.createElement('div')
  const app = createApp(page).use(createAccessPlugin(source))
  app.mount(root)
  return { root, access: app.runWithContext(useAccess) }
}

// One policy in each spelling: an admin purges notes, and everybody edits their own.
const checkers = {
  Guantr: async name => guantr.toChecker(await guantr.createGuantr((allow) => {
    if (name === 'admin') allow('purge', 'note')
    allow('edit', ['note', { by: ['eq', '$ctx.name'] }])
  }), { name }),

  AuthzKit: name => authzkit.toChecker(authzkit.definePolicy({
    rules: [
      { id: 'admin', action: 'purge-note', effect: 'allow', when: ({ subject }) => subject.name === 'admin' },
      { id: 'own', action: 'edit-note', effect: 'allow', when: ({ subject, resource }) => subject.name === resource.by },
    ],
  }), { subject: { name } }, (action, resource) => `${action}-${resource}`),

  permit: role => permit.toChecker(permit.createPolicy({
    resources: { note: z.object({ by: z.string() }) },
    actions: { note: ['purge', 'edit'] },
    rules: { note: { purge: permit.when(permit.hasRole('admin')), edit: permit.when((context, _, note) => context.role === note.by) } },
  }), { role }),

  Vuetify0: role => vuetify.toChecker(vuetify.createPermissions({
    permissions: { admin: [['purge', 'note'], ['edit', 'note', context => context.own]], author: [['edit', 'note', context => context.own]] },
  }), { role, context: note => ({ own: note.by === role }) }),
}

it.each(Object.keys(checkers))('%s drives v-can', async (library) => {
  const { root, access } = mount(await checkers[library]('author'))
  expect(root.textContent).toBe('no purge;edit 1;')
  access.update(await checkers[library]('admin'))
  await nextTick()
  expect(root.textContent).toBe('purge;edit 2;')
  expect(logged).toEqual([])
})

it('follows a change to the Vuetify0 registry', async () => {
  const registry = vuetify.createPermissions({ permissions: { admin: [['purge', 'note']] } })
  const { root } = mount(vuetify.toChecker(registry, { role: 'admin' }))
  expect(root.textContent).toBe('purge;')
  registry.unregister('admin.purge.note')
  await nextTick()
  expect(root.textContent).toBe('no purge;')
})
