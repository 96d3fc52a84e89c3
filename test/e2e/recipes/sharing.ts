import { expect, it } from 'vitest'
import { expectStatuses } from './support.ts'
import type { App } from './support.ts'

export function testSharing(app: App) {
  it('gives a reader and an editor their rights, until the owner takes them back', async () => {
    const [ann, bob, cleo] = [await app.signUp('Ann'), await app.signUp('Bob'), await app.signUp('Cleo')]
    const { id } = await ann.json('POST', '/api/notes', { text: 'Plan' })
    await ann.json('POST', '/api/notes', { text: 'Diary' })
    const [note, shares] = [`/api/notes/${id}`, `/api/notes/${id}/shares`]
    expect(await bob.get('/api/notes')).toEqual([])

    await expectStatuses(
      [400, bob, 'POST', '/api/notes', { text: 'Hers', ownerId: ann.id }],
      [404, bob, 'PUT', shares, { email: bob.email, level: 'editor' }],
      [200, ann, 'PUT', shares, { email: bob.email, level: 'reader' }],
      [200, ann, 'PUT', shares, { email: cleo.email, level: 'editor' }],
      [403, bob, 'PATCH', note, { text: 'Mine' }],
      [200, cleo, 'PATCH', note, { text: 'Better plan' }],
      [400, cleo, 'PATCH', note, { text: 'Mine', ownerId: cleo.id }],
      [403, cleo, 'PUT', shares, { email: bob.email, level: 'editor' }],
    )
    const seen = { id, ownerId: ann.id, text: 'Better plan' }
    expect(await bob.get('/api/notes')).toEqual([{ ...seen, _can: { update: false, share: false } }])
    expect(await cleo.get('/api/notes')).toEqual([{ ...seen, _can: { update: { text: true }, share: false } }])
    expect((await ann.get('/api/notes')).map(each => each.shares.length).sort()).toEqual([0, 2])

    await expectStatuses(
      [200, ann, 'PUT', shares, { email: cleo.email, level: 'reader' }],
      [403, cleo, 'PATCH', note, { text: 'Mine' }],
      [200, ann, 'PUT', shares, { email: bob.email, level: null }],
    )
    expect(await bob.get('/api/notes')).toEqual([])
    expect(await cleo.get('/api/notes')).toHaveLength(1)
  })
}
