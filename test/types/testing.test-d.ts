import { expectTypeOf } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { expectDecisions, permissionMatrix } from 'nuxt-can/testing'
import type { DecisionReport, PermissionMatrix } from 'nuxt-can/testing'

interface Types {
  permissions: { post: 'read' | 'update', report: 'view' }
  records: { post: { authorId: number } }
  subject: { id: number }
}

const policy = defineAccess<Types>({})
const engine = new Engine<'read', 'doc'>({ adapter: new MemoryAdapter() })
const author = { id: 1, roles: ['author'] }

expectTypeOf(permissionMatrix(policy, { permissions: { post: ['read'] } as const })).toEqualTypeOf<PermissionMatrix>()
expectTypeOf(permissionMatrix(engine)).toEqualTypeOf<Promise<PermissionMatrix>>()
// @ts-expect-error a checker has no rules to list
permissionMatrix(policy.for(null))

expectTypeOf(expectDecisions(policy, [
  [author, 'update', 'post', { authorId: 1 }, true],
  [null, 'view', 'report', undefined, 'no-rule', { scope: 'acme' }],
])).toEqualTypeOf<DecisionReport>()
expectTypeOf(expectDecisions(engine, [['u1', 'read', 'doc', {}, true], [author, 'read', 'doc', undefined, false]])).toEqualTypeOf<Promise<DecisionReport>>()
expectDecisions(defineAccess({}), [[{ id: 1, team: 'a' }, 'any', 'thing', { a: 1 }, false]])

// @ts-expect-error an action of another resource
expectDecisions(policy, [[author, 'view', 'post', undefined, true]])
// @ts-expect-error a record of another shape
expectDecisions(policy, [[author, 'read', 'post', { authorId: '1' }, true]])
// @ts-expect-error not a decision code
expectDecisions(policy, [[author, 'read', 'post', undefined, 'refused']])
// @ts-expect-error only an engine loads a subject by its id
expectDecisions(policy, [['u1', 'read', 'post', undefined, true]])
