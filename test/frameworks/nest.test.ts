/* eslint-disable @typescript-eslint/no-extraneous-class -- a Nest module is an empty class */
import { All, Controller, Delete, Get, Headers, Inject, Module, Patch, ServiceUnavailableException, UnauthorizedException, UseGuards } from '@nestjs/common'
import { APP_GUARD, NestFactory } from '@nestjs/core'
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js'
import { ACCESS_ENGINE_TOKEN, Authorize, createEngineProvider, createTypedAuthorize, nestAccessGuard } from 'nuxt-can/server/nest'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { captureConsole } from '../support/quiet.ts'
import { passesGuardCases } from './guard-cases.ts'
import { as, call } from './support.ts'
import { createEngine, handle, loadPost, ran } from './world.ts'

const logged = captureConsole()
const Typed = createTypedAuthorize()

async function start(metadata) {
  @Module(metadata)
  class App {}
  const app = await NestFactory.create(App, { logger: false, abortOnError: false, forceCloseConnections: true })
  app.use((req, _, next) => {
    req.user = req.get('authorization') && { sub: req.get('authorization') }
    next()
  })
  await app.listen(0, '127.0.0.1')
  return { url: await app.getUrl(), [Symbol.asyncDispose]: () => app.close() }
}

@Controller()
class Cases {
  @Get('ran')
  list() { return ran }

  @Get('named/posts/:id') @Typed({ action: 'read', resource: 'posts' })
  read(@Headers('x-case') name) { return handle(name) }

  @Authorize({ action: 'update', resource: 'posts' }) @Patch(['named/posts/:id', 'loaded/posts/:id'])
  update(@Headers('x-case') name) { return handle(name) }

  @Delete('named/posts/:id') @Authorize({ action: 'delete', resource: 'posts' })
  remove(@Headers('x-case') name) { return handle(name) }

  @Get('named/posts/:id/comments/:commentId') @Authorize({ action: 'read', resource: 'comments' })
  comment(@Headers('x-case') name) { return handle(name) }

  @Get('named/eu') @Authorize({ action: 'read', resource: 'billing', scope: 'eu' })
  scoped(@Headers('x-case') name) { return handle(name) }

  @All(['named/billing', 'named/feeds', 'named/reports', 'api/posts/:id', 'api/secrets/:id']) @Authorize({ infer: true })
  inferred(@Headers('x-case') name) { return handle(name) }

  @Get('pub/secrets/:id')
  unmarked(@Headers('x-case') name) { return handle(name) }
}

describe('the shared cases', () => {
  let server
  beforeAll(async () => {
    const options = { getScope: req => req.headers['x-org'], getResource: (req, target) => req.path.startsWith('/loaded') ? loadPost(req, target) : target }
    server = await start({
      controllers: [Cases],
      providers: [
        { provide: 'CONFIG', useValue: { mode: 'production' } },
        createEngineProvider(async config => createEngine(config), ['CONFIG']),
        { provide: APP_GUARD, useFactory: engine => ({ canActivate: nestAccessGuard(engine, options) }), inject: [ACCESS_ENGINE_TOKEN] },
      ],
    })
  })
  afterAll(() => server[Symbol.asyncDispose]())

  passesGuardCases(() => server.url, { failure: 403, routed: ['/SECRETS/1', '/secrets/1/'] })
})

const statuses = (server, line, users) => Promise.all(users.map(async user => (await call(server.url, line, as(user))).status))

it('finds marks on classes, through wrappers, on bound and inherited handlers, and asks for all of them', async () => {
  const Wrapped = (_target, _key, descriptor) => {
    const { value } = descriptor
    descriptor.value = (...args) => value(...args)
  }

  class Base {
    @Get('inherited') @Authorize({ action: 'delete', resource: 'pages' })
    inherited() {}

    @Authorize({ action: 'delete', resource: 'pages' })
    overridden() {}
  }

  @Controller() @Authorize({ action: 'read', resource: 'posts' })
  class Marked extends Base {
    constructor(@Inject(ACCESS_ENGINE_TOKEN) readonly engine) {
      super()
      this.bound = this.bound.bind(this)
    }

    @Get('plain')
    plain() { return this.engine.mode }

    @Get('wrapped') @Wrapped @Authorize({ action: 'delete', resource: 'pages' })
    wrapped() {}

    @Get('bound') @Authorize({ action: 'delete', resource: 'pages' })
    bound() {}

    @Get('overridden')
    override overridden() {}

    @Get('stacked') @Authorize({ action: 'read', resource: 'posts' }) @Authorize({ resource: 'pages', infer: true }) @Authorize({ action: 'read', resource: 'posts' })
    stacked() {}
  }

  const engine = createEngine()
  await using server = await start({ controllers: [Marked], providers: [createEngineProvider(() => engine), { provide: APP_GUARD, useValue: { canActivate: nestAccessGuard(engine) } }] })
  expect(await statuses(server, 'GET /plain', ['', 'stranger', 'reader'])).toEqual([401, 403, 200])
  for (const path of ['inherited', 'overridden', 'wrapped', 'bound', 'stacked']) {
    expect([path, ...await statuses(server, `GET /${path}`, ['reader', 'admin'])]).toEqual([path, 403, 200])
  }
})

async function guardedBy(engine, options) {
  @Controller() @UseGuards({ canActivate: nestAccessGuard(engine, options) })
  class Guarded {
    @Get(['posts/:id/comments', 'posts{/:id}']) @Authorize()
    read() {}
  }
  return start({ controllers: [Guarded] })
}

it('infers from the route, and asks what its options say', async () => {
  const seen = []
  const engine = createEngine({ hooks: { afterEvaluate: ({ subject, resource, environment }) => seen.push([subject.id, resource.type, resource.id, environment.hour]) } })
  await using plain = await guardedBy(engine)
  await using custom = await guardedBy(engine, { getUserId: () => 'reader', getResourceId: req => req.query.key, getEnvironment: () => ({ hour: 9 }) })
  for (const path of ['/posts/1', '/posts/1/comments']) await call(plain.url, `GET ${path}`, as('admin'))
  await call(custom.url, 'GET /posts/1?key=k')
  expect(seen).toEqual([['admin', 'posts', '1', undefined], ['admin', 'comments', undefined, undefined], ['reader', 'posts', 'k', 9]])
})

it.each([
  ['true', () => true, 200],
  ['something else', error => [error], 403],
  ['a promise of false', async () => false, 403],
  ['an exception', () => Promise.reject(new ServiceUnavailableException()), 503],
])('follows an onError that gives %s, for a failure only', async (_, onError, status) => {
  await using server = await guardedBy(createEngine(), { onError })
  expect(await statuses(server, 'GET /posts', ['unloadable', 'stranger', ''])).toEqual([status, 403, 401])
})

it('answers with the exception that getUserId throws, whatever onError gives', async () => {
  const getUserId = () => Promise.reject(new UnauthorizedException('Sign in again'))
  await using server = await guardedBy(createEngine(), { getUserId, onError: () => true })
  expect(await call(server.url, 'GET /posts')).toMatchObject({ status: 401, text: expect.stringContaining('Sign in again') })
})

it('does not take a message for a request', async () => {
  const context = new ExecutionContextHost([{ user: { id: 'admin' }, headers: {} }], Cases, Cases.prototype.read)
  context.setType('rpc')
  await expect(nestAccessGuard(createEngine())(context)).rejects.toThrow('HTTP handlers only')
})

it('throws at once on a mistake in a decorator or a provider', () => {
  expect(() => Authorize({ resource: 'posts' })).toThrow('action must be text')
  expect(() => Authorize({ infer: true, resorce: 'posts' })).toThrow('Did you mean "resource"')
  expect(() => Authorize({ infer: 'false' })).toThrow('infer must be true or false')
  expect(() => createEngineProvider(createEngine())).toThrow('expected a function')
})

it('fails where the last segment of a route hides a resource that a policy names', async () => {
  @Controller('secrets') @UseGuards({ canActivate: nestAccessGuard(createEngine()) })
  class Secrets {
    @Get(['list', ':id/download', ':id/billing']) @Authorize({ infer: true })
    read() {}
  }
  await using server = await start({ controllers: [Secrets] })
  const answers = await Promise.all(['list', '1/download', '1/billing'].map(path => statuses(server, `GET /secrets/${path}`, ['admin'])))
  expect(answers.flat()).toEqual([403, 403, 200])
  expect(logged).toEqual([expect.stringContaining('a policy names "secrets"'), expect.stringContaining('a policy names "secrets"')])
})
