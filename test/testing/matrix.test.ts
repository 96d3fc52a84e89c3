import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter, defineRole, policy as storedPolicy } from 'nuxt-can/iam'
import { permissionMatrix } from 'nuxt-can/testing'
import { overviewOf } from '../../src/runtime/devtools/overview.ts'
import * as any from '../core/arbitraries.ts'
import { captureConsole } from '../support/quiet.ts'

const logged = captureConsole()

const blog = defineAccess({
  rules: (allow, deny) => {
    allow('read', ['post', { status: ['eq', 'published'] }])
    allow('read', ['post', { authorId: ['eq', '$ctx.id'] }])
    deny('update', ['post', { locked: ['eq', true] }])
  },
  roles: {
    author: { rules: allow => allow('update', ['post', { authorId: ['eq', '$ctx.id'] }]) },
    admin: { inherits: ['author'], rules: allow => allow('*', '*') },
  },
})

const words = cell => cell.condition ?? cell.kind
const guestCell = rules => permissionMatrix(defineAccess({ rules }), { permissions: { post: ['read'] } }).rows[0].guest

describe('a policy in code', () => {
  it('gives data, with references unbound for all but the guest', () => {
    const { roles, rows } = permissionMatrix(blog, { permissions: { post: ['read'] } })
    const own = { kind: 'sometimes', condition: 'status is "published" or authorId is $ctx.id' }
    expect(roles).toEqual(['author', 'admin'])
    expect(rows).toEqual([{ resource: 'post', action: 'read', guest: { kind: 'sometimes', condition: 'status is "published"' }, signedIn: own, roles: { author: own, admin: { kind: 'always' } } }])
  })

  it('gives Markdown, with the rows that the rules name', () => {
    expect(permissionMatrix(blog).markdown.split('\n')).toEqual([
      '| Permission | Guest | No role | `author` | `admin` |',
      '| --- | --- | --- | --- | --- |',
      '| `*.*` | never | never | never | always |',
      '| `post.*` | never | never | never | always |',
      '| `post.read` | sometimes: `status is "published"` | sometimes: `status is "published" or authorId is $ctx.id` | sometimes: `status is "published" or authorId is $ctx.id` | always |',
      '| `post.update` | never | never | sometimes: `authorId is $ctx.id and not (locked is true)` | sometimes: `not (locked is true)` |',
      '',
    ])
  })

  it('leaves the environment open for a guest, calls no function, and writes a long list out', () => {
    expect(words(guestCell(allow => allow('read', ['post', { '$env.hour': ['lt', 18] }])))).toBe('$env.hour is below 18')
    expect(words(guestCell(allow => allow('read', ['post', () => expect.unreachable()])))).toBe('a function decides')
    expect(words(guestCell(allow => allow('read', ['post', { id: ['in', [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]] }])))).toBe('id is one of [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]')
    expect(logged).toEqual([])
  })

  it('keeps names and values as text in Markdown', () => {
    const policy = defineAccess({ roles: { 'a|b\n<i>': { rules: allow => allow('read', ['post', { title: ['eq', '`x` | y'] }]) }, ['__proto__']: {} } })
    expect(permissionMatrix(policy).markdown).toBe('| Permission | Guest | No role | `a\\|b\\n<i>` | `__proto__` |\n| --- | --- | --- | --- | --- |\n'
      + '| `post.read` | never | never | sometimes: `` title is "`x` \\| y" `` | never |\n')
  })

  it('says always, never and "no role can pass" only where the checker agrees', async () => {
    const seen = new Set()
    await fc.assert(fc.asyncProperty(any.definition, any.world, any.question, any.records, async (definition, { subject, environment }, [action, resource], records) => {
      const policy = defineAccess(definition)
      const [row] = (await overviewOf(policy, { declared: true, pairs: [[resource, action]] })).rows
      const holding = (...roles) => ({ ...subject, roles, scopedRoles: [] })
      for (const [who, cell] of [[null, row.guest], [holding(), row.signedIn], ...Object.entries(row.roles).map(([role, each]) => [holding(role), each])]) {
        const access = policy.for(who, { environment })
        seen.add(cell.kind)
        if (cell.kind !== 'sometimes') expect(records.map(record => access.can(action, resource, record))).toEqual(records.map(() => cell.kind === 'always'))
        if (!row.passable.all) expect(access.can(action, resource)).toBe(false)
        if (!row.passable.some) expect(access.canSome(action, resource)).toBe(false)
      }
      seen.add(JSON.stringify(row.passable))
    }), { seed: Number(process.env.SEED ?? 20261221), numRuns: 400 * Number(process.env.RUNS ?? 1) })
    expect(seen.size).toBe(6)
  })

  it.each([
    [() => permissionMatrix(blog.for(null)), 'not policy.for(user)'],
    [() => permissionMatrix(() => blog.for(null)), 'but got a function'],
    [() => permissionMatrix(blog, { permission: {} }), 'Did you mean'],
    [() => permissionMatrix(blog, { permissions: { post: 'read' } }), 'must list each resource'],
  ])('refuses bad input (%#)', (call, message) => expect(call).toThrow(message))
})

describe('an engine', () => {
  const engineOf = (roles, policies = [], options = {}) => new Engine({ adapter: new MemoryAdapter({ roles, policies }), ...options })
  async function cells(engine, action = 'read') {
    const [row] = (await permissionMatrix(engine, { permissions: { doc: [action] } })).rows
    return { guest: words(row.guest), signedIn: words(row.signedIn), ...Object.fromEntries(Object.entries(row.roles).map(([role, cell]) => [role, words(cell)])) }
  }
  const nobody = { guest: 'never', signedIn: 'never' }
  const reader = defineRole('reader').grant('read', 'doc').build()

  it('follows inheritance, and applies a policy to the roles that it targets', async () => {
    const roles = [defineRole('lead').inherits('intern').build(), defineRole('intern').inherits('reader').build(), reader]
    const secrets = storedPolicy('secrets').target({ roles: ['intern'] }).rule('hide', rule => rule.deny().on('read').of('doc').when(doc => doc.resourceAttr('secret', 'eq', true))).build()
    const engine = engineOf(roles, [secrets])
    expect(await cells(engine)).toEqual({ ...nobody, reader: 'always', intern: 'not (secret is true)', lead: 'not (secret is true)' })
    expect(await permissionMatrix(engine)).toMatchObject({ roles: ['reader', 'intern', 'lead'], rows: [{ resource: 'doc', action: 'read' }] })
  })

  it('names the scope of a role, of an inherited role and of a grant', async () => {
    const roles = [
      reader,
      defineRole('local').scope('acme').inherits('reader').build(),
      defineRole('heir').inherits('local').build(),
      defineRole('both').inherits('local', 'reader').build(),
      defineRole('granted').grant('read', 'doc', 'globex').build(),
    ]
    expect(await cells(engineOf(roles))).toEqual({ ...nobody, reader: 'always', local: 'scope is "acme"', heir: 'scope is "acme"', both: 'always', granted: 'scope is "globex"' })
  })

  it('writes out a list with references, and shows what policies alone grant', async () => {
    const open = storedPolicy('open').rule('teams', rule => rule.allow().on('read').of('doc').when(doc => doc.check('resource.attributes.team', 'in', ['all', '$subject.attributes.team']))).build()
    expect((await cells(engineOf([], [open], { requireRole: false }))).signedIn).toContain('team is among ["all", $ctx.attributes.team]')
  })

  it('follows a change, refuses the holders of a corrupt role, and rejects if the store fails', async () => {
    const adapter = new MemoryAdapter()
    const engine = new Engine({ adapter })
    await engine.admin.saveRole(reader)
    expect((await cells(engine)).reader).toBe('always')
    adapter.listRoles = async () => [{ ...reader, typo: true }]
    await engine.invalidate()
    expect((await cells(engine)).reader).toBe('never')
    adapter.listRoles = () => Promise.reject(new Error('down'))
    await engine.invalidate()
    await expect(permissionMatrix(engine)).rejects.toThrow('down')
  })
})
