import { expect, it } from 'vitest'
import { VUE_LAYER, browserBundle } from '../support/size.ts'

const LEFT_OUT = ['does not count', 'Did you mean', 'could not be evaluated', 'unknown operator']

it('keeps the Vue layer within 6.75 kB, minified and gzipped', async () => {
  expect((await browserBundle(VUE_LAYER)).gzipped).toBeLessThanOrEqual(6750)
})

it('ships explain, validation and development messages only with defineAccess', async () => {
  const [layer, core] = await Promise.all([VUE_LAYER, 'export { defineAccess } from \'nuxt-can/core\''].map(browserBundle))
  expect(LEFT_OUT.filter(text => layer.code.includes(text))).toEqual([])
  expect(LEFT_OUT.filter(text => core.code.includes(text))).toEqual(LEFT_OUT)
  expect(layer.code + core.code).not.toMatch(/\beval\(|new Function|\bprocess\b/)
})
