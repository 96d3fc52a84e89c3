import { expectTypeOf } from 'vitest'
import { Engine, MemoryAdapter, createAccessConfig } from 'nuxt-can/compat/duck-iam'
import type { DefaultContext, DollarPaths, DotPaths, InferAction, InferResource, InferRole, InferScope, PermissionKey } from 'nuxt-can/compat/duck-iam'
import { accessMiddleware, guard } from 'nuxt-can/server/express'
import type { ExpressOptions } from 'nuxt-can/server/express'
import { createSubjectCan } from 'nuxt-can/server/generic'
import { createEngineProvider } from 'nuxt-can/server/nest'
import { withAccess } from 'nuxt-can/server/next'
import { permissionMatrix } from 'nuxt-can/testing'

const access = createAccessConfig({ actions: ['read', 'close'], resources: ['ticket'], roles: ['agent'], scopes: ['north'] })
const adapter = new MemoryAdapter()
const ticket = { type: 'ticket', attributes: {} } as const
const production = access.createEngine({ adapter, mode: 'production', defaultEffect: 'deny' })

expectTypeOf(production.check('ana', 'read', ticket)).toEqualTypeOf<Promise<boolean>>()
expectTypeOf(new Engine({ adapter, mode: 'production' }).check('ana', 'read', ticket)).toEqualTypeOf<Promise<boolean>>()
expectTypeOf((await new Engine({ adapter }).check('ana', 'read', ticket)).duration).toBeNumber()
expectTypeOf((await production.explain('ana', 'read', ticket)).subject.scopedRolesApplied).toEqualTypeOf<string[]>()
access.createEngine({ adapter, hooks: { onDeny: (_, decision) => decision.timestamp } })
// @ts-expect-error not an action
void production.check('ana', 'raed', ticket)
// @ts-expect-error it may not allow
access.createEngine({ adapter, defaultEffect: 'allow' })

const options: ExpressOptions = { getUserId: req => req.get('authorization'), getScope: req => req.get('x-org') }
accessMiddleware(new Engine({ adapter }), options)
guard(production, 'close', 'ticket')
// @ts-expect-error not a resource
guard(production, 'close', 'tickets')
withAccess(production, 'read', 'ticket', () => new Response(), { getUserId: () => 1, getScope: (_, { params }) => String(params.org) })
createEngineProvider(() => production)
void permissionMatrix(production)
// @ts-expect-error not a scope
void createSubjectCan(production, 'ana')('read', 'ticket', '1', 'south')

type Config = typeof access
expectTypeOf<[InferAction<Config>, InferResource<Config>, InferRole<Config>, InferScope<Config>]>().toEqualTypeOf<['read' | 'close', 'ticket', 'agent', 'north']>()
expectTypeOf<DotPaths<{ a: { b: 1 } }>>().toEqualTypeOf<'a' | 'a.b'>()
void ('$subject.id' satisfies DollarPaths<DefaultContext>)
void ('north:read:ticket:1' satisfies PermissionKey<'read', 'ticket', 'north'>)
