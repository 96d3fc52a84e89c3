import { expect, it } from 'vitest'
import { expectStatuses } from './support.ts'
import type { App } from './support.ts'

const create = async (user, name, parentId?) => (await user.json('POST', '/api/folders', { name, parentId })).id
const names = async user => (await user.get('/api/folders')).map(folder => folder.name)

export function testFolders(app: App) {
  /** Ann has a/b/c/d, and shares b with Bob. */
  async function seed() {
    const [ann, bob] = [await app.signUp('Ann'), await app.signUp('Bob')]
    const a = await create(ann, 'a')
    const b = await create(ann, 'b', a)
    const c = await create(ann, 'c', b)
    const d = await create(ann, 'd', c)
    expect(await names(bob)).toEqual([])
    await ann.json('PUT', `/api/folders/${b}/readers`, { email: bob.email, shared: true })
    return { ann, bob, a, b, c, d }
  }

  it('shares all that is below a folder, for reading only', async () => {
    const { ann, bob, a, b, c } = await seed()
    const own = await create(bob, 'own')
    expect(await names(bob)).toEqual(['b', 'c', 'd', 'own'])
    await expectStatuses(
      [404, bob, 'POST', '/api/folders', { name: 'x', parentId: a }],
      [403, bob, 'POST', '/api/folders', { name: 'x', parentId: c }],
      [400, bob, 'POST', '/api/folders', { name: 'x', ancestorIds: [b] }],
      [403, bob, 'PUT', `/api/folders/${c}/readers`, { email: bob.email, shared: true }],
      [403, bob, 'PUT', `/api/folders/${c}/parent`, { parentId: own }],
      [403, bob, 'PUT', `/api/folders/${own}/parent`, { parentId: c }],
      [200, ann, 'PUT', `/api/folders/${b}/readers`, { email: bob.email, shared: false }],
    )
    expect(await names(bob)).toEqual(['own'])
  })

  it('moves a folder out of a share, with all that is below it', async () => {
    const { ann, bob, a, b, c, d } = await seed()
    await expectStatuses(
      [400, ann, 'PUT', `/api/folders/${b}/parent`, { parentId: d }],
      [400, ann, 'PUT', `/api/folders/${b}/parent`, { parentId: b }],
      [200, ann, 'PUT', `/api/folders/${c}/parent`, { parentId: a }],
    )
    expect((await ann.get('/api/folders')).map(folder => folder.ancestorIds)).toEqual([[], [a], [a], [a, c]])
    expect(await names(bob)).toEqual(['b'])
  })
}
