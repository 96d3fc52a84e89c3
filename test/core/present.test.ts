import { describe, expect, it, vi } from 'vitest'
import { applyWriteMask, defineAccess, forbiddenFields } from 'nuxt-can/core'
import { createAccessState } from 'nuxt-can/vue'
import { captureConsole } from '../support/quiet.ts'
import { throughJson } from './truth.ts'

const logged = captureConsole()

const definition = {
  strict: true,
  rules(allow, deny) {
    allow('read', ['post', { draft: false }], { readMask: { id: true, title: true, meta: { tags: true } } })
    allow('read', ['post', { by: '$ctx.id' }])
    allow('update', ['post', { by: '$ctx.id' }], { writeMask: { title: true, meta: { tags: true } } })
    deny('update', ['post', { locked: true }], { reason: 'Locked' })
  },
  roles: { editor: { rules: allow => allow(['update', 'delete'], 'post') } },
}
const policy = defineAccess(definition)
const author = policy.for({ id: 1 })
const editor = policy.for({ id: 9, roles: ['editor'] })

const post = (id, more?) => ({ id, title: 'T', by: 2, draft: false, locked: false, meta: { tags: ['a'], cost: 5 }, ...more })
const masked = id => ({ id, title: 'T', meta: { tags: ['a'] } })
const own = post(1, { by: 1 })

describe('present', () => {
  it('drops refused rows, and masks each by its own rules', () => {
    const rows = [own, post(2), post(3, { draft: true }), null]
    for (const checker of [author, throughJson(author)]) expect(checker.present('post', rows)).toEqual([own, masked(2)])
    expect(rows[1]).toEqual(post(2))
  })

  it('takes one row, and gives null for one that is refused or missing', () => {
    expect([post(2), post(3, { draft: true }), null, undefined].map(row => author.present('post', row))).toEqual([masked(2), null, null, null])
  })

  it('answers from the whole row, with the write mask in place of true', () => {
    const answers = (checker, row) => checker.present('post', row, { answers: ['update', 'delete'] })._can
    expect(answers(author, own)).toEqual({ update: { title: true, meta: { tags: true } }, delete: false })
    expect(answers(editor, post(2))).toEqual({ update: true, delete: true })
    expect(answers(editor, post(2, { locked: true }))).toEqual({ update: false, delete: true })
    expect(own).not.toHaveProperty('_can')
  })

  it('never passes on answers that came with a row', () => {
    const forged = { ...own, _can: { delete: true } }
    expect(author.present('post', forged)).toEqual(own)
    expect(author.present('post', forged, { answers: ['publish'] })._can).toEqual({ publish: false })
  })

  it('reads by another word', () => {
    const access = defineAccess({ rules: allow => allow('view', 'post', { readMask: { id: true } }) }).for({})
    expect([access.present('post', [own]), access.present('post', [own], { readAction: 'view' })]).toEqual([[], [{ id: 1 }]])
  })

  it.each([
    [Promise.resolve([]), {}, 'Await it first'],
    [[], { answer: ['update'] }, 'Did you mean "answers"?'],
    [[], { answers: 'update' }, 'expected a list of actions'],
  ])('throws on a slip: %#', (rows, options, message) => {
    expect(() => author.present('post', rows, options)).toThrow(message)
  })

  it('throws when the rows come first', () => {
    expect(() => author.present([own], 'post')).toThrow('the resource comes first')
  })

  describe('with a parent', () => {
    const files = defineAccess({
      rules(allow) {
        allow('read', ['file', { folder: ['can', 'read', 'folder'] }])
        allow('read', ['file', { links: ['some', { folder: ['can', 'read', 'folder'] }] }])
        allow('read', ['folder', { drive: ['can', 'read', 'drive'] }], { readMask: { name: true, drive: true } })
        allow('read', ['drive', { open: true }], { readMask: { name: true } })
      },
      roles: { auditor: { rules: allow => allow('read', 'file') } },
    })
    const folder = open => ({ name: 'F', key: 'SECRET', drive: { name: 'D', key: 'SECRET', open } })
    const shown = { name: 'F', drive: { name: 'D' } }

    it('puts it through its own rules and mask, at any depth and in lists', () => {
      const file = { folder: folder(true), links: [{ folder: folder(false) }, { folder: folder(true) }] }
      for (const checker of [files.for({}), throughJson(files.for({}))]) {
        expect(checker.present('file', file)).toEqual({ folder: shown, links: [{ folder: null }, { folder: shown }] })
      }
      expect(file.folder).toEqual(folder(true))
    })

    it('makes canRead say the same', () => {
      const file = { id: 1, folder: folder(true), links: [{ at: 1, folder: folder(false) }, { at: 2, folder: folder(true) }] }
      const shownFields = ['id', 'folder.name', 'folder.drive.name', 'links.at', 'links.1.folder.name']
      const hiddenFields = ['folder', 'folder.key', 'folder.drive', 'folder.drive.key', 'links', 'links.folder.name', 'links.0.folder.name']
      expect([...shownFields, ...hiddenFields].filter(field => files.for({}).canRead('file', file, field))).toEqual(shownFields)
    })

    it('hides one that is refused when another rule allows the row', () => {
      expect(files.for({ roles: ['auditor'] }).present('file', { id: 1, folder: folder(false) })).toEqual({ id: 1, folder: null })
    })
  })

  it('warns once in development of a dropped field that a display check reads', () => {
    const present = options => defineAccess(definition).for({ id: 9, roles: ['editor'] }).present('post', [post(1), post(2)], options)
    present({ answers: ['update'] })
    expect(logged).toEqual([])
    present()
    expect(logged).toEqual([expect.stringMatching(/drops "(?:by|locked)" from a row of post, but a display check of "update" reads it/)])
    vi.stubEnv('NODE_ENV', 'production')
    present()
    expect(logged).toHaveLength(1)
  })
})

describe('_can', () => {
  const fetched = (checker, row) => JSON.parse(JSON.stringify(checker.present('post', row, { answers: ['update'] })))

  it('gives a page the server\'s answer for a masked row', () => {
    for (const source of [editor, editor.snapshot()]) {
      const { can, cannot, check } = createAccessState(source)
      const rows = [fetched(editor, post(2)), fetched(editor, post(2, { locked: true }))]
      expect(rows.map(row => [can.post(row).update, cannot('update', 'post', row), check('update', 'post', row).allowed]))
        .toEqual([[true, false, true], [false, true, false]])
    }
  })

  it('gives no reason of a deny whose field was masked', () => {
    const reasonOf = row => createAccessState(author.snapshot()).check('update', 'post', fetched(author, row)).reason
    expect([post(2), { ...own, locked: true }].map(reasonOf)).toEqual([undefined, 'Locked'])
  })

  it('keeps a refusal\'s reason when the mask drops the tenant, and still refuses another tenant\'s row', () => {
    const access = defineAccess({
      strict: true,
      tenantField: { post: 'org' },
      rules(allow, deny) {
        allow('read', 'post', { readMask: { draft: true, locked: true } })
        allow(['update', 'delete'], ['post', { draft: true }], { otherwise: 'Published' })
        deny('update', ['post', { locked: true }], { reason: 'Locked' })
      },
    }).for({ id: 1 }, { scope: 'acme' })
    const { check } = createAccessState(access.snapshot())
    const rows = [{}, { draft: true, locked: true }, { draft: true }].map(more => post(1, { org: 'acme', ...more }))
    expect(rows.map(row => check('update', 'post', fetched(access, row)))).toEqual(rows.map(row => access.check('update', 'post', row)))
    expect(rows.map(row => access.check('update', 'post', row).reason)).toEqual(['Published', 'Locked', undefined])
    expect(check('delete', 'post', { ...fetched(access, rows[2]), org: 'bolt' }).allowed).toBe(false)
  })

  it('does not warn of a masked field where the row has the answer', () => {
    const { canRead, check } = createAccessState(author.snapshot())
    check('update', 'post', fetched(author, post(2)))
    canRead('post', fetched(author, post(2)), 'by')
    expect(logged.join()).not.toContain('missing from the record')
    check('update', 'post', masked(2))
    expect(logged.join()).toContain('missing from the record')
  })

  it('makes a function condition work in a page', () => {
    const access = defineAccess({ rules: allow => [allow('read', 'post'), allow('update', ['post', row => row.id === 1])] }).for({})
    const { can } = createAccessState(access.snapshot())
    expect([post(1), post(2)].map(row => can.post(fetched(access, row)).update)).toEqual([true, false])
  })

  it('carries the write mask to canWrite', () => {
    const { canWrite } = createAccessState(author.snapshot())
    const row = { id: 1, _can: fetched(author, own)._can }
    expect(['title', 'meta.tags', 'meta', 'by'].map(field => canWrite('update', 'post', row, field))).toEqual([true, true, false, false])
  })

  it('lets canRead follow a row whose mask hid what the read rules test', () => {
    const { canRead, update } = createAccessState(editor.snapshot())
    const readable = row => ['title', 'meta', 'meta.cost', 'by'].filter(field => canRead('post', row, field))
    for (const answers of [['update'], ['read']]) expect(readable(editor.present('post', post(2), { answers }))).toEqual(['title'])
    update(policy.for(null, { only: [] }).snapshot())
    expect(readable(fetched(editor, post(2)))).toEqual([])
  })

  it('counts for nothing once no record could pass', () => {
    const { can, canWrite, update } = createAccessState(editor.snapshot())
    const row = fetched(editor, post(2))
    for (const source of [policy.for(null).snapshot(), policy.for({ id: 9, roles: ['editor'] }, { only: ['post.read'] }).snapshot(), null]) {
      update(source)
      expect([can.post(row).update, canWrite('update', 'post', row, 'title')]).toEqual([false, false])
    }
  })

  it('is not believed by a checker', () => {
    const forged = post(2, { _can: { update: true } })
    for (const checker of [author, throughJson(author)]) {
      expect([checker.can('update', 'post', forged), checker.canWrite('update', 'post', forged, 'title')]).toEqual([false, false])
    }
  })
})

describe.each([
  ['a checker', author],
  ['a snapshot', throughJson(author)],
  ['a page', createAccessState(author.snapshot())],
])('field checks of %s', (_, { canRead, canWrite }) => {
  const FIELDS = ['title', 'meta.tags', 'meta.tags.0', 'meta', 'meta.cost', 'by', 'constructor', '']

  it('need the action, and a mask that covers the path whole', () => {
    expect(FIELDS.filter(field => canRead('post', post(2), field))).toEqual(FIELDS.slice(0, 3))
    expect(FIELDS.filter(field => canRead('post', own, field))).toEqual(FIELDS.slice(0, -1))
    expect(FIELDS.filter(field => canWrite('update', 'post', own, field))).toEqual(FIELDS.slice(0, 3))
    expect([canWrite('update', 'post', post(2), 'title'), canRead('post', own, 'title', { readAction: 'view' })]).toEqual([false, false])
  })

  it('refuse a record that has not loaded', () => {
    expect([undefined, null].flatMap(row => [canRead('post', row, 'title'), canWrite('update', 'post', row, 'title')])).toEqual([false, false, false, false])
  })
})

describe('applyWriteMask', () => {
  const state = { ...own, _can: { update: true } }

  it.each([
    [state, { title: true, meta: { tags: true } }, { title: 'T', meta: { tags: ['a'] } }],
    [state, undefined, own],
    [state, { _can: true, id: true }, { id: 1 }],
    [state, {}, {}],
    [{ meta: null, title: null }, { title: true, meta: { tags: true } }, { title: null }],
    [{ meta: { cost: 1 }, extra: {} }, { extra: true, meta: { tags: true } }, { extra: {} }],
    [{ lines: [{ text: 'a', price: 1 }] }, { lines: { text: true } }, { lines: [{ text: 'a' }] }],
    [JSON.parse('{"__proto__":{"admin":true},"constructor":1}'), { title: true }, {}],
  ])('keeps what may be written: %#', (changes, mask, expected) => {
    const kept = applyWriteMask(changes, mask)
    expect(kept).toStrictEqual(expected)
    expect(forbiddenFields(kept, mask)).toEqual([])
  })

  it('keeps nothing after a refusal', () => {
    expect(applyWriteMask(state, author.check('update', 'post', post(2)).writeMask)).toEqual({})
  })

  it.each([[undefined], ['text'], [Promise.resolve({})], [new FormData()]])('throws on %o', (changes) => {
    expect(() => applyWriteMask(changes, undefined)).toThrow('expected the changes as a plain object')
  })
})
