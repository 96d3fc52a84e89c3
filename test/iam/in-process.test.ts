import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Engine, MemoryAdapter, defineRole } from 'nuxt-can/iam'
import { afterEach, expect, it, vi } from 'vitest'

afterEach(() => void vi.unstubAllGlobals())

const store = () => new MemoryAdapter({ roles: [defineRole('reader').grantRead('post').build()], assignments: { ana: ['reader'] } })
const reads = engine => engine.can('ana', 'read', { type: 'post', attributes: {} })

it('tells the other engines of a process, from another copy of the package too', async () => {
  const adapter = store()
  vi.resetModules()
  const copy = await import('nuxt-can/iam')
  expect(copy.Engine).not.toBe(Engine)
  const engines = [new Engine({ adapter }), new Engine({ adapter }), new copy.Engine({ adapter })]
  expect(await Promise.all(engines.map(reads))).toEqual([true, true, true])
  await engines[0].admin.revokeRole('ana', 'reader')
  expect(await Promise.all(engines.map(reads))).toEqual([false, false, false])
})

it('caches nothing by default in a sandbox, which cannot be told', async () => {
  vi.stubGlobal('EdgeRuntime', 'edge-runtime')
  const adapter = store()
  const engines = [new Engine({ adapter }), new Engine({ adapter, cacheTTL: 60 })]
  await Promise.all(engines.map(reads))
  await adapter.revokeRole('ana', 'reader')
  expect(await Promise.all(engines.map(reads))).toEqual([false, true])
})

it('keeps no engine alive, and stops hearing for none that is', async () => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')
  const adapter = store()
  const kept = new Engine({ adapter })
  await reads(kept)
  const dropped = new WeakRef(new Engine({ adapter: store() }).admin)
  await expect.poll(() => (collect(), globalThis[Symbol.for('nuxt-can.engine.listeners')].size)).toBe(1)
  expect(dropped.deref()).toBeUndefined()
  await new Engine({ adapter }).admin.revokeRole('ana', 'reader')
  expect(await reads(kept)).toBe(false)
})
