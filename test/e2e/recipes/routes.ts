import { expect, it } from 'vitest'
import { expectStatuses } from './support.ts'
import type { App } from './support.ts'

/** Ann has a draft and a published post, and they are the only posts. */
export async function seedPosts(app: App) {
  app.database().exec('delete from posts')
  const [ann, bob, admin] = [await app.signUp('Ann'), await app.signUp('Bob'), await app.signUpAdmin('Ada')]
  const write = async title => `/api/posts/${(await ann.json('POST', '/api/posts', { title, notes: 'Secret' })).id}`
  const [draft, published] = [await write('Draft'), await write('News')]
  await admin.json('PATCH', published, { published: true })
  return { ann, bob, admin, draft, published }
}

export function testRoutes(app: App) {
  it('lists and masks what each user may read', async () => {
    const { ann, bob, admin, draft, published } = await seedPosts(app)
    const list = async user => (await user.get('/api/posts')).map(post => [post.title, post.notes])
    expect(await list(ann)).toEqual([['News', 'Secret'], ['Draft', 'Secret']])
    expect(await list(admin)).toEqual(await list(ann))
    expect(await list(bob)).toEqual([['News', undefined]])
    expect(await list(app.client())).toEqual([])
    expect(await bob.get(published)).not.toHaveProperty('notes')
    expect((await ann.get(draft))._can).toEqual({ update: { title: true, notes: true }, delete: true })
    await expectStatuses([404, bob, 'GET', draft], [404, bob, 'GET', '/api/posts/none'], [400, bob, 'GET', '/api/posts?page=0'])
  })

  it('filters in the database, before paging', async () => {
    const { ann, bob } = await seedPosts(app)
    for (let count = 0; count < 20; count++) await ann.json('POST', '/api/posts', { title: 'Newer' })
    expect(await bob.get('/api/posts')).toHaveLength(1)
    expect(await ann.get('/api/posts?page=2')).toHaveLength(2)
  })

  it('writes only what the user may, and never the author', async () => {
    const { ann, bob, admin, draft, published } = await seedPosts(app)
    await expectStatuses(
      [401, app.client(), 'POST', '/api/posts', { title: 'Mine' }],
      [400, bob, 'POST', '/api/posts', { title: 'Hers', authorId: ann.id }],
      [400, bob, 'POST', '/api/posts', { title: 'Mine', published: true }],
      [200, ann, 'PATCH', draft, { title: 'Better' }],
      [200, ann, 'PATCH', draft, {}],
      [400, ann, 'PATCH', draft, { title: 7 }],
      [400, ann, 'PATCH', draft, { authorId: bob.id }],
      [400, admin, 'PATCH', draft, { authorId: bob.id }],
      [403, ann, 'PATCH', draft, { published: true }],
      [404, bob, 'PATCH', draft, { title: 'Mine' }],
      [403, bob, 'PATCH', published, { title: 'Mine' }],
    )
    expect(await ann.get(draft)).toMatchObject({ title: 'Better', authorId: ann.id, published: false })
  })

  it('deletes a draft, and no published post', async () => {
    const { ann, bob, admin, draft, published } = await seedPosts(app)
    await expectStatuses(
      [404, bob, 'DELETE', draft],
      [403, ann, 'DELETE', published],
      [403, admin, 'DELETE', published],
      [200, ann, 'DELETE', draft],
      [404, ann, 'GET', draft],
    )
  })
}
