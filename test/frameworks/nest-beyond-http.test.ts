/* eslint-disable @typescript-eslint/no-extraneous-class -- a Nest module is an empty class */
// Handlers on which Nest runs no global guard. None of these apps has one, so only the decorator can stop a call.
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { Controller, Get, Injectable, Module, Scope } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { AbstractGraphQLDriver, GraphQLModule, Query, ResolveField, Resolver } from '@nestjs/graphql'
import { ClientTCP, MessagePattern, Transport } from '@nestjs/microservices'
import { WsAdapter } from '@nestjs/platform-ws'
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets'
import { Authorize } from 'nuxt-can/server/nest'
import { firstValueFrom } from 'rxjs'
import { expect, it, onTestFinished } from 'vitest'
import { freePort } from '../support/programs.ts'
import { captureConsole } from '../support/quiet.ts'

// Nest's own copy. Vitest would import the other build of it.
const { graphql } = createRequire(import.meta.url)('graphql')

const logged = captureConsole()
const Secret = Authorize({ action: 'read', resource: 'secrets' })

async function create(metadata) {
  @Module(metadata)
  class App {}
  const app = await NestFactory.create(App, { logger: false, abortOnError: false, forceCloseConnections: true })
  onTestFinished(() => app.close())
  return app
}

async function ask(resolvers, source) {
  let schema
  class Driver extends AbstractGraphQLDriver {
    async start(options) { schema = options.schema }
    async stop() {}
  }
  const typeDefs = 'type Query { user: User } type User { name: String, salary: Int }'
  const app = await create({ imports: [GraphQLModule.forRoot({ driver: Driver, typeDefs })], providers: resolvers })
  await app.init()
  return graphql({ schema, source, contextValue: {} })
}

@Resolver()
class Users {
  @Query('user')
  user() { return {} }
}

function marked(where) {
  const mark = place => place === where ? Secret : () => {}
  @Resolver('User') @mark('on the class')
  class Salaries {
    @mark('above') @ResolveField() @mark('below')
    salary() { return 100 }
  }
  return Salaries
}

it.each(['above', 'below', 'on the class'])('fails a GraphQL field that is marked %s, in any scope', async (where) => {
  for (const scope of [Scope.DEFAULT, Scope.REQUEST]) {
    const resolver = marked(where)
    Injectable({ scope })(resolver)
    const { data, errors } = await ask([Users, resolver], '{ user { salary } }')
    expect([data.user.salary, errors[0].message]).toEqual([null, expect.stringContaining('HTTP handlers only')])
  }
  expect(logged.join()).toContain('the GraphQL field Salaries.salary')
})

it('leaves the other fields of a resolver alone', async () => {
  @Resolver('User')
  class Fields {
    @ResolveField() @Secret
    salary() { return 100 }

    @ResolveField()
    name() { return 'Ana' }
  }
  expect((await ask([Users, Fields], '{ user { name salary } }')).data).toEqual({ user: { name: 'Ana', salary: null } })
  expect((await ask([Users, marked('nowhere')], '{ user { salary } }')).data).toEqual({ user: { salary: 100 } })
})

it('fails a message of a hybrid app', async () => {
  @Controller()
  class Payroll {
    @MessagePattern('salary') @Secret
    salary() { return 100 }

    @MessagePattern('name')
    name() { return 'Ana' }

    @Get()
    page() { return 'open' }
  }
  const options = { host: '127.0.0.1', port: await freePort() }
  const app = await create({ controllers: [Payroll] })
  app.connectMicroservice({ transport: Transport.TCP, options })
  await app.startAllMicroservices()
  await app.listen(0, '127.0.0.1')
  const client = new ClientTCP(options)
  onTestFinished(() => client.close())

  await expect(firstValueFrom(client.send('salary', { user: { id: 'admin' } }))).rejects.toMatchObject({ status: 'error' })
  expect(await firstValueFrom(client.send('name', {}))).toBe('Ana')
  expect(await (await fetch(await app.getUrl())).text()).toBe('open')
})

it('fails a message of a gateway, whose mark is inherited', async () => {
  const ran = []
  @Secret
  class Base {}
  @WebSocketGateway({ path: '/secret' })
  class Payroll extends Base {
    @SubscribeMessage('ask')
    salary() { return ran.push('salary') }
  }
  @WebSocketGateway({ path: '/open' })
  class Names {
    @SubscribeMessage('ask')
    name() { return ran.push('name') }
  }
  const app = await create({ providers: [Payroll, Names] })
  await app.useWebSocketAdapter(new WsAdapter(app)).listen(0, '127.0.0.1')

  // The server takes them in order, so the first has been handled once the second is answered.
  let answered
  for (const path of ['/secret', '/open']) {
    const socket = new WebSocket((await app.getUrl()).replace('http', 'ws') + path)
    onTestFinished(() => socket.close())
    await once(socket, 'open')
    answered = once(socket, 'message')
    socket.send(JSON.stringify({ event: 'ask' }))
  }
  await answered
  expect(ran).toEqual(['name'])
})
