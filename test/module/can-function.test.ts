import { beforeEach, expect, it, vi } from 'vitest'

const own = vi.hoisted(() => ({ __can__: undefined }))
vi.mock('#build/nuxt-can/can-import.mjs', () => own)
vi.mock('../../src/runtime/app/context', () => ({ serverOf: () => ({}) }))

let can
beforeEach(async () => {
  const { canFunctionDecider } = await import('../../src/runtime/app/can-function.ts')
  can = canFunctionDecider({ vueApp: {}, runWithContext: run => run() }).can
})

it('fails a __can__ with the signature of nuxt-can 1.1, which the build could not see', () => {
  own.__can__ = (...path) => path.join('.') !== 'post.delete'
  expect(() => can('delete', 'post')).toThrow('not __can__(...path)')
})

it('gives one that forwards its arguments a plain list', () => {
  own.__can__ = (...args) => (path => path.join('.') === 'post.read')(...args)
  expect([can('read', 'post'), can('delete', 'post')]).toEqual([true, false])
})
