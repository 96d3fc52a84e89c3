import { Controller, Delete, Module, UseGuards } from '@nestjs/common'
import type { CanActivate, Provider } from '@nestjs/common'
import { APP_GUARD } from '@nestjs/core'
import express from 'express'
import type { Request as ExpressRequest } from 'express'
import { Hono } from 'hono'
import type { Context } from 'hono'
import { NextResponse } from 'next/server'
import type { NextMiddleware, NextRequest } from 'next/server'
import { Engine, MemoryAdapter, createAccessConfig } from 'nuxt-can/iam'
import * as onExpress from 'nuxt-can/server/express'
import * as onHono from 'nuxt-can/server/hono'
import { ACCESS_ENGINE_TOKEN, Authorize, createEngineProvider, createTypedAuthorize, nestAccessGuard } from 'nuxt-can/server/nest'
import { checkAccess, createNextMiddleware, getPermissions, withAccess } from 'nuxt-can/server/next'
import { expectTypeOf } from 'vitest'

declare module 'express-serve-static-core' {
  interface Request {
    user?: { id: number }
  }
}

const loose = new Engine({ adapter: new MemoryAdapter() })
const engine = createAccessConfig({ actions: ['read', 'create', 'update', 'delete', 'manage'], resources: ['ticket', 'access'], scopes: ['eu'], roles: ['agent'] })
  .createEngine({ adapter: new MemoryAdapter(), mode: 'production' })

declare function findTicket(id: string): Promise<{ id: number, open: boolean } | undefined>

// Express
const app = express()
app.use('/api', onExpress.accessMiddleware(engine, {
  getUserId: req => req.user?.id,
  getAction: req => onExpress.METHOD_ACTION_MAP[req.method],
  getResource: req => ({ type: req.path.split('/')[1] ?? 'root', attributes: {} }),
  getScope: req => req.get('x-org'),
  getEnvironment: req => ({ ip: req.ip }),
  onDenied: (_, res) => res.status(404).end(),
  onError: (error, _req, _res, next) => next(error),
}))
app.patch('/tickets/:id', onExpress.guard(engine, 'update', 'ticket', {
  scope: 'eu',
  async getResource(_, { id }) {
    const ticket = id ? await findTicket(id) : null
    return ticket && { attributes: ticket }
  },
}), (req, res) => {
  expectTypeOf(req.params.id).toEqualTypeOf<string>()
  res.json(req.query.page)
})
express.Router().get('/:org', onExpress.guard(loose, 'any', 'name', { getScope: (req: ExpressRequest<{ org: string }>) => req.params.org }))
app.use('/access', onExpress.adminRouter(engine, { authorize: req => req.user && engine.can(String(req.user.id), 'manage', { type: 'access', attributes: {} }) })(() => express.Router()))
app.use(onExpress.adminRouter(loose, { authorize: false })(express.Router))
// @ts-expect-error not an action
onExpress.guard(engine, 'updte', 'ticket')
// @ts-expect-error not a scope
onExpress.guard(engine, 'update', 'ticket', { scope: 'us' })
// @ts-expect-error authorize is required
onExpress.adminRouter(engine)

// Hono
interface Env { Variables: { account: { id: string } }, Bindings: { REGION: string } }
new Hono<Env>()
  .use('/api/*', onHono.accessMiddleware(engine, { getScope: c => c.req.header('x-org'), onDenied: c => c.json({}, 404), onError: (error, c) => c.text(error.name, 500) }))
  .delete('/tickets/:id', onHono.guard(engine, 'delete', 'ticket', { getUserId: (c: Context<Env>) => c.var.account.id }), (c) => {
    expectTypeOf(c.req.param('id')).toEqualTypeOf<string>()
    expectTypeOf(c.get('account')).toEqualTypeOf<{ id: string }>()
    return c.json({})
  })
// @ts-expect-error not a resource
onHono.guard(engine, 'delete', 'tickt')

// NestJS
const Needs = createTypedAuthorize<'read' | 'delete', 'ticket', 'eu'>()
const nestGuard: CanActivate = { canActivate: nestAccessGuard(engine, { getUserId: req => req.user?.id ?? req.user?.sub, getResourceId: req => req.params?.id, onError: () => false }) }
nestAccessGuard(loose, { getScope: (req: ExpressRequest) => req.get('x-org') })

@Controller() @UseGuards(nestGuard) @Authorize()
class Tickets {
  @Delete(':id') @Needs({ action: 'delete', resource: 'ticket', scope: 'eu' }) @Needs({ infer: true })
  remove(): void {}
}

const providers: Provider[] = [
  createEngineProvider(() => engine),
  createEngineProvider(async (adapter: MemoryAdapter) => new Engine({ adapter }), [MemoryAdapter]),
  { provide: APP_GUARD, useFactory: injected => ({ canActivate: nestAccessGuard(injected) }), inject: [ACCESS_ENGINE_TOKEN] },
]
Module({ controllers: [Tickets], providers })
// @ts-expect-error not an action
Needs({ action: 'delet', resource: 'ticket' })
// @ts-expect-error neither an action nor infer
Authorize({ resource: 'ticket' })

// Next.js, whose build holds each route's exports to this type
type RouteHandler<Params> = (request: NextRequest, context: { params: Promise<Params> }) => Promise<Response>

const getUserId = async (req: Request): Promise<string | null> => req.headers.get('authorization')
const remove = async (req: NextRequest, { params }: { params: Promise<{ id: string }> }): Promise<NextResponse> => NextResponse.json([req.nextUrl.search, (await params).id])
export const DELETE: RouteHandler<{ id: string }> = withAccess(engine, 'delete', 'ticket', remove, { getUserId: req => req.cookies.get('user')?.value, scope: 'eu' })
const list = withAccess(engine, 'read', 'ticket', () => Response.json([]), { getUserId })
export const GET: RouteHandler<Record<never, never>> = list
export const PUT: RouteHandler<{ id: string }> = withAccess(engine, 'update', 'ticket', remove, { getUserId })

const check = createNextMiddleware(engine, {
  getUserId: (req: NextRequest) => req.cookies.get('user')?.value,
  rules: [{ pattern: '/api/tickets', resource: 'ticket' }, { pattern: /^\/admin/, resource: 'access', action: 'manage', scope: 'eu' }],
})
export const middleware: NextMiddleware = async req => await check(req) ?? NextResponse.next()

expectTypeOf(checkAccess(engine, undefined, 'read', 'ticket', '1')).toEqualTypeOf<Promise<boolean>>()
expectTypeOf(getPermissions(engine, 'u1', [{ action: 'read', resource: 'ticket' }])).toEqualTypeOf<Promise<Record<string, boolean>>>()
// @ts-expect-error getUserId is required
withAccess(engine, 'read', 'ticket', remove, {})
// @ts-expect-error not a resource
createNextMiddleware(engine, { getUserId, rules: [{ pattern: '/', resource: 'tickt' }] })
// @ts-expect-error not an action
void getPermissions(engine, 'u1', [{ action: 'raed', resource: 'ticket' }])
