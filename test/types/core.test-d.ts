import { expectTypeOf } from 'vitest'
import { z } from 'zod'
import { applyReadMask, defineAccess } from 'nuxt-can/core'
import type { Condition, Decision } from 'nuxt-can/core'
import { createAccessState, createVueAccess } from 'nuxt-can/vue'
import type { AccessState } from 'nuxt-can/vue'

interface Post {
  id: number
  status: 'draft' | 'live'
  title: string
  authorId: string
  locked?: boolean
  at: Date | null
  tags: string[]
  author: { team: string }
  notes: { flagged: boolean }[]
}

interface Types {
  permissions: { 'post': 'read' | 'update', 'desk.users': 'list' }
  records: { post: Post }
  subject: { id: string, level: number, teams: string[], org: { id: string } }
  environment: { now: Date }
}

declare const post: Post

const typed = defineAccess<Types>({
  rules(allow, deny) {
    allow(['read', 'update'], ['post', {
      'status': ['in', ['draft', 'live']],
      'title': ['startsWith', 'q3', { caseInsensitive: true }],
      'authorId': ['eq', '$ctx.id'],
      'id': ['lte', '$ctx.level'],
      'at': ['lt', '$env.now'],
      'author': { team: ['in', '$ctx.teams'] },
      'notes': ['none', { flagged: ['eq', true] }],
      'tags': { length: ['gte', 1], $expr: ['has', '$ctx.org.id'] },
      '$ctx.level': ['gt', 2],
      '$or': [{ locked: ['exists', false] }, { $not: { at: ['eq', null] } }],
    }], { readMask: { title: true, notes: { flagged: true } } })
    allow('*', 'desk.*')
    allow('read', '*')
    deny('update', ['post', (record, subject) => record.authorId !== subject?.id])

    // @ts-expect-error unknown resource
    allow('read', 'psot')
    // @ts-expect-error the action of another resource
    allow('list', 'post')
    // @ts-expect-error unknown field
    allow('read', ['post', { titel: ['eq', 'x'] }])
    // @ts-expect-error unknown nested field
    allow('read', ['post', { notes: ['some', { flaged: ['eq', true] }] }])
    // @ts-expect-error not a status
    allow('read', ['post', { status: ['eq', 'gone'] }])
    // @ts-expect-error operand of another type
    allow('read', ['post', { id: ['gt', 'x'] }])
    // @ts-expect-error operator of another type
    allow('read', ['post', { id: ['contains', 'x'] }])
    // @ts-expect-error unknown path, on a number
    allow('read', ['post', { id: ['eq', '$ctx.levle'] }])
    // @ts-expect-error unknown path, on a text
    allow('read', ['post', { authorId: ['eq', '$ctx.idd'] }])
    // @ts-expect-error unknown path, in a list
    allow('read', ['post', { authorId: ['in', ['a', '$ctx.idd']] }])
    // @ts-expect-error unknown path, nested
    allow('read', ['post', { $or: [{ notes: ['some', {}], author: { team: ['eq', '$env.nope'] } }] }])
    // @ts-expect-error path of another type
    allow('read', ['post', { authorId: ['eq', '$ctx.level'] }])
    // @ts-expect-error unknown path as a key
    allow('read', ['post', { '$ctx.nope': ['eq', 1] }])
    // @ts-expect-error unknown field in a mask
    allow('read', 'post', { readMask: { titel: true } })
    // @ts-expect-error async condition
    allow('read', ['post', async () => true])
  },
  roles: {
    viewer: { rules: [{ effect: 'allow', action: 'read', resource: 'post', condition: { status: ['eq', 'live'] } }] },
    // @ts-expect-error unknown action in a list of rules
    broken: { rules: [{ effect: 'allow', action: 'raed', resource: 'post' }] },
  },
})

const access = typed.for({ id: 'a', level: 1, teams: [], org: { id: 'o' }, roles: ['viewer'] })
expectTypeOf(access.check('read', 'post', post)).toEqualTypeOf<Decision>()
expectTypeOf(applyReadMask(post, undefined).title).toEqualTypeOf<string | undefined>()
// @ts-expect-error unknown action
access.can('raed', 'post')
// @ts-expect-error record of another type
access.can('read', 'post', { id: 'x' })
// @ts-expect-error subject with missing fields
typed.for({ id: 'a' })

const withSchema = defineAccess({
  rules(allow) {
    allow('read', ['note', { size: ['gt', 1] }])
    // @ts-expect-error a field that the schema lacks
    allow('read', ['note', { sise: ['gt', 1] }])
  },
  schemas: { note: z.object({ size: z.number() }) },
})
// @ts-expect-error record that does not fit the schema
withSchema.for(null).can('read', 'note', { size: 'big' })

const untyped = defineAccess({
  rules(allow) {
    allow('any', ['thing', { 'a': ['eq', '$ctx.b'], 'c': { d: ['in', [1, 'x']] }, 'e': ['some', { f: ['has', 1] }], '$ctx.g': ['exists', true], '$or': [{}] }])
    allow('any', ['thing', (record, subject) => record.owner === subject?.id])
    // @ts-expect-error unknown operator
    allow('any', ['thing', { a: ['equals', 1] }])
  },
})
untyped.for({ id: 1, plan: 'pro' }).can('any', 'thing', post)

for (const source of [access, access.snapshot(), untyped.for(null), ['post.read'], { 'read:post': true }, () => access]) createAccessState(source)
// @ts-expect-error a policy is not a checker
createAccessState(typed)

const state = createVueAccess<'read' | 'edit', 'post', 'org-1'>({}).useAccess()
expectTypeOf(state.can.post.edit).toEqualTypeOf<boolean>()
expectTypeOf(state.permissions.value['edit:post']).toEqualTypeOf<boolean | undefined>()
state.can('edit', 'post', 'id-1', 'org-1')
// @ts-expect-error unknown scope
state.can('edit', 'post', undefined, 'org-2')
// @ts-expect-error unknown action
state.cannot('drop', 'post')

declare const name: string
declare const names: string[]
declare const ids: number[]
const shared: Condition<Post, Types> = { title: ['eq', 'x'], $or: [{ locked: ['eq', true] }] }
defineAccess<Types>({
  rules(allow) {
    allow('read', ['post', { title: ['eq', name], authorId: ['in', names], id: ['in', ids], at: ['gt', new Date()] }])
    allow('read', ['post', { title: ['eq', { $literal: '$ctx.nope' }], authorId: ['eq', `user-${name}`] }])
    allow('read', ['post', shared])
    allow('read', ['post', { $not: shared }])
    allow('read', ['post', { title: ['eq', 'x'], $or: [record => record.id > 1] }])
  },
})

const reused: Condition<{ size: number }> = { size: ['gt', 1] }
defineAccess({ schemas: { note: z.object({ size: z.number() }) }, rules: allow => allow('read', ['note', reused]) })

declare const records: AccessState<{ permissions: { note: 'read' }, records: { note: { by: string, open?: boolean } } }>
records.check('read', 'note', { by: 'a', open: true })
// @ts-expect-error record of another type
records.can('read', 'note', { by: 1 })

defineAccess<Types>({ tenantField: { 'post': 'authorId', 'desk.*': 'anything' } })
defineAccess({ tenantField: { anything: 'orgId' } })
// @ts-expect-error a resource that is not declared
defineAccess<Types>({ tenantField: { psot: 'authorId' } })
// @ts-expect-error a field that the record lacks
defineAccess<Types>({ tenantField: { post: 'orgId' } })
// @ts-expect-error a field is named by text
defineAccess({ tenantField: { post: true } })
