import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { nuxt, run, scratch } from '../support/app.ts'

const read = (path: string) => readFileSync(join(root, path), 'utf8')

const snippet = read('docs/rules.md').match(/```ts\n(\/\/ shared\/types\/access\.ts\n[\s\S]+?)```/)![1]!
const withoutImport = snippet.replace(/^import .+\n/m, '')

/** Compiles only where each interface of the snippet has loaded. */
const PROBE = `import { defineAccess } from 'nuxt-can/core'

defineAccess({
  rules(allow) {
    allow('read', ['invoice', { clerkId: '$ctx.id', dueAt: ['lt', '$env.now'] }])
    // @ts-expect-error unknown action
    allow('raed', 'invoice')
    // @ts-expect-error unknown field
    allow('read', ['invoice', { clerk: 1 }])
    // @ts-expect-error unknown path into the subject
    allow('read', ['invoice', { clerkId: '$ctx.idd' }])
    // @ts-expect-error unknown path into the environment
    allow('read', ['invoice', { dueAt: ['lt', '$env.nwo'] }])
  },
})
`

const ACCESS = `import { defineAccess } from 'nuxt-can/core'

const policy = defineAccess({})
const user = { id: 1, teams: [], role: 'clerk' }

// @ts-expect-error role in place of roles
defineServerAccess({ policy, subject: () => user })

export default defineServerAccess({ policy, subject: () => ({ ...user, roles: [user.role] }) })
`

const ROUTE = `import { applyReadMask } from 'nuxt-can/core'

export default defineEventHandler(async (event) => {
  const access = await getAccess(event)
  const whole = { id: 1, clerkId: 1, total: 1, dueAt: new Date() }
  return {
    whole,
    masked: applyReadMask(whole, undefined),
    rows: access.present('invoice', [whole], { answers: ['edit'] }),
    clerk: applyReadMask({ id: 1, name: 'a' }, undefined),
  }
})
`

const PAGE = `<script setup lang="ts">
const { data } = await useFetch('/api/invoices')
const { can, canRead, canWrite } = useAccess()
const draft = reactive({ total: 0 })
const first = computed(() => data.value?.rows[0])
</script>

<template>
  <div v-if="data">
    <p v-can="can.invoice(data.whole).edit && can.invoice(data.masked).edit && can.invoice(draft).create" />
    <p v-for="row in data.rows" :key="row.id" v-can="can.invoice(row).edit">
      {{ canRead('invoice', row, 'total') }} {{ canWrite('edit', 'invoice', row, 'total') }} {{ row._can.edit }}
    </p>
    <Can action="edit" resource="invoice" :record="data.whole" />
    <Can action="edit" resource="invoice" :record="data.masked" />
    <Can action="edit" resource="invoice" :record="first" />
    <Can action="create" resource="invoice" :record="draft" />
    <!-- @vue-expect-error a draft, for another action -->
    <Can action="edit" resource="invoice" :record="draft" />
    <!-- @vue-expect-error a record of another resource -->
    <Can action="edit" resource="invoice" :record="data.clerk" />
    <!-- @vue-expect-error a record of another resource -->
    <p v-can="can.invoice(data.clerk).edit" />
  </div>
</template>
`

const APP = {
  'nuxt.config.ts': `export default defineNuxtConfig({ modules: [${JSON.stringify(join(root, 'src/module'))}] })`,
  'tsconfig.json': read('test/fixtures/server/tsconfig.json'),
  'app/app.vue': PAGE,
  'app/probe.ts': PROBE,
  'server/access.ts': ACCESS,
  'server/api/invoices.ts': ROUTE,
  'server/probe.ts': PROBE,
  'shared/probe.ts': PROBE,
}

it.each([
  ['access.ts', 'with', snippet],
  ['access.d.ts', 'with', snippet],
  ['access.ts', 'without', withoutImport],
  ['access.d.ts', 'without', withoutImport],
])('loads the documented types from %s, %s the import, in every project', { timeout: 300_000 }, async (name, _, text) => {
  const dir = scratch({ ...APP, [`shared/types/${name}`]: text })
  onTestFinished(() => rmSync(dir, { recursive: true }))
  expect(await nuxt('prepare', dir)).toMatchObject({ ok: true })

  const projects = ['app', 'server', 'shared'].map(project => `.nuxt/tsconfig.${project}.json`)
  const vueTsc = join(root, 'node_modules/vue-tsc/bin/vue-tsc.js')
  expect(await run(process.execPath, [vueTsc, '-b', '--noEmit', ...projects], dir)).toEqual({ ok: true, output: '' })
})
