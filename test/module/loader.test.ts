import { expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { createAccessState } from 'nuxt-can/vue'
import { withLoader } from '../../src/runtime/app/loader.ts'
import { captureConsole } from '../support/quiet.ts'

captureConsole()
const staff = defineAccess({ rules: allow => allow('*', '*') }).for({ id: 1 }).snapshot()
const guest = defineAccess({}).for(null).snapshot()

function setup() {
  const loads = []
  const { state } = withLoader(createAccessState(), scope => new Promise((resolve, reject) => loads.push({ scope, resolve, reject })))
  return { ...state, loads }
}

it('makes an overtaken refresh wait for the last one, and ignores its failure', async () => {
  const { refresh, loads, can, status } = setup()
  const first = refresh().then(() => [can.a.b, status.value])
  void refresh()
  loads[0].reject(new Error('late'))
  await new Promise(resolve => setTimeout(resolve))
  expect(status.value).toBe('pending')
  loads[1].resolve(staff)
  expect(await first).toEqual([true, 'success'])
})

it('lets an update win over a refresh that is on its way', async () => {
  const { refresh, update, loads, can } = setup()
  const refreshed = refresh()
  update(guest)
  loads[0].resolve(staff)
  await refreshed
  expect(can.a.b).toBe(false)
})

it('keeps a scope until it is given null', () => {
  const { refresh, loads } = setup()
  for (const options of [undefined, { scope: 'a' }, undefined, {}, { scope: null }]) void refresh(options)
  expect(loads.map(load => load.scope)).toEqual([undefined, 'a', 'a', 'a', undefined])
})
