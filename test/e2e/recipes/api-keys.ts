import { expect, it } from 'vitest'
import { seedPosts } from './routes.ts'
import { expectStatuses } from './support.ts'
import type { App } from './support.ts'

export function testApiKeys(app: App) {
  async function makeKey(user, ...permissions: string[]) {
    const { id, key } = await user.json('POST', '/api/keys', { permissions })
    return { id, key, ...app.client({ 'x-api-key': key }) }
  }

  it('limits a key to its list and to its user', async () => {
    const { ann, bob, draft, published } = await seedPosts(app)
    const reader = await makeKey(ann, 'post.read')
    const writer = await makeKey(ann, 'post.read', 'post.update')
    expect(await reader.get('/api/posts')).toHaveLength(2)
    await expectStatuses(
      [403, reader, 'PATCH', draft, { title: 'Better' }],
      [403, app.client({ 'x-api-key': reader.key, 'cookie': ann.cookie }), 'PATCH', draft, { title: 'Better' }],
      [200, writer, 'PATCH', draft, { title: 'Better' }],
      [403, writer, 'PATCH', draft, { published: true }],
      [403, await makeKey(bob, 'post.read', 'post.update'), 'PATCH', published, { title: 'Mine' }],
      [403, writer, 'POST', '/api/keys', { permissions: ['post.delete'] }],
      [403, writer, 'GET', '/api/me'],
      [400, ann, 'POST', '/api/keys', { permissions: ['*'] }],
      [401, app.client({ 'x-api-key': 'unknown', 'cookie': ann.cookie }), 'GET', '/api/me'],
    )
  })

  it('stores no key, shows no hash, and lets only its user revoke it', async () => {
    const [ann, bob] = [await app.signUp('Ann'), await app.signUp('Bob')]
    const script = await makeKey(ann, 'post.create')
    expect(JSON.stringify(app.database().prepare('select * from api_keys').all())).not.toContain(script.key)
    expect(await ann.get('/api/keys')).toEqual([{ id: script.id, permissions: ['post.create'] }])
    expect(await bob.get('/api/keys')).toEqual([])
    await expectStatuses(
      [404, bob, 'DELETE', `/api/keys/${script.id}`],
      [201, script, 'POST', '/api/posts', { title: 'Report' }],
      [200, ann, 'DELETE', `/api/keys/${script.id}`],
      [401, script, 'POST', '/api/posts', { title: 'Report' }],
    )
  })
}
