import { readFileSync } from 'node:fs'
import IoRedis from 'ioredis'
import { Engine } from 'nuxt-can/iam'
import { adapterContract } from 'nuxt-can/testing'
import { createClient } from 'redis'
import { expect, it } from 'vitest'

const docs = readFileSync(new URL('../../docs/reference/adapters.md', import.meta.url), 'utf8')

/** The tables and the models come from the docs, so that what users copy is what is tested. */
export const documented = (language: string, block = 1) => docs.split(`\`\`\`${language}\n`)[block].split('```')[0]

export const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8')

export function passesContract(create, options?) {
  for (const { name, run } of adapterContract(create, options)) it(name, run)
}

export const redisClients = {
  ioredis: async (url: string, options = {}) => new IoRedis(url, { retryStrategy: () => 20, ...options }).on('error', () => {}),
  redis: (url: string, options = {}) => createClient({ url, socket: { reconnectStrategy: () => 20 }, ...options }).on('error', () => {}).connect(),
}

export const closeClient = client => client.destroy ? client.destroy() : client.disconnect()

/** What the fixtures of format 1 mean. They never change: a later release must still pass this. */
export async function expectFormat1(adapter) {
  expect(await adapter.listRoles()).toEqual([{ id: 'agent', name: 'Agent', permissions: [{ action: 'update', resource: 'ticket' }] }])
  expect(await adapter.getSubjectRoles('u:1')).toEqual(['agent'])
  expect(await adapter.getSubjectScopedRoles('u2')).toEqual([{ role: 'agent', scope: 'eu' }])
  expect(await adapter.getSubjectAttributes('u:1')).toEqual({ teams: ['billing'] })
  const engine = new Engine({ adapter })
  const answers = () => Promise.all(['billing', 'legal'].map(team => engine.can('u:1', 'update', { type: 'ticket', attributes: { team } })))
  expect(await answers()).toEqual([true, false])
  expect(await engine.admin.listHolders('agent')).toEqual({ holders: [{ subjectId: 'u:1' }, { subjectId: 'u2', scope: 'eu' }] })
  await engine.admin.deleteRole('agent')
  expect([await adapter.getSubjectRoles('u:1'), await adapter.getSubjectScopedRoles('u2')]).toEqual([[], []])
}

/** What the fixtures with tenants and an expiring assignment mean. They never change either. */
export async function expectTenantsFormat1(adapter) {
  const engine = new Engine({ adapter })
  expect(await engine.admin.export()).toEqual(JSON.parse(fixture('export-1.json')))
  const can = (id, scope, sealed = false) => engine.can(id, 'update', { type: 'ticket', attributes: { sealed } }, undefined, scope)
  expect([await can('u1', 'ac:me'), await can('u1', 'ac:me', true), await can('u1', 'bolt'), await can('u2', 'ac:me')]).toEqual([true, false, false, true])
  expect(await engine.adminFor('ac:me').listHolders('editor')).toEqual({
    holders: [{ subjectId: 'u1', scope: 'ac:me' }, { subjectId: 'u2', scope: 'ac:me', expiresAt: '2999-01-01T00:00:00.000Z' }],
  })
  await expect(engine.admin.deleteRole('reader')).rejects.toThrow('A role of tenant "ac:me"')
  await engine.adminFor('ac:me').deleteRole('editor')
  await engine.admin.deleteRole('reader')
  expect(await adapter.getSubjectScopedRoles('u1')).toEqual([{ role: 'editor', scope: 'bolt' }])
}

export async function expectRefusal(adapter, code: string, message: RegExp) {
  const errors = []
  const engine = new Engine({ adapter, hooks: { onError: error => errors.push(error) } })
  expect(await engine.can('u:1', 'update', { type: 'ticket', attributes: { team: 'billing' } })).toBe(false)
  expect(errors).toMatchObject([{ code, message: expect.stringMatching(message) }])
}
