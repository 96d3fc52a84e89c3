import { createStorage } from 'unstorage'
import { expectTypeOf } from 'vitest'
import { Guantr, InMemoryStorage, createGuantr, fromUnstorage, isContextualOperand, matchConditionExpression, matchRuleCondition, prisma, toChecker } from 'nuxt-can/compat/guantr'
import type { GuantrAnyRule, GuantrAnyRuleCondition, GuantrMeta, GuantrResourceMap, GuantrRule, Storage } from 'nuxt-can/compat/guantr'
import type { Checker } from 'nuxt-can/core'

interface Ticket {
  id: string
  state: 'open' | 'closed'
  ownerId: string
  weight: number
  due: Date | null
  labels?: string[]
  queue: { name: string }
  replies: { private: boolean }[]
}
interface Queue { name: string }
interface Session { userId: string | null, level: number, queues: string[], team?: { id: string } }

type Meta = GuantrMeta<GuantrResourceMap<{
  ticket: { action: 'read' | 'close', model: Ticket }
  queue: { action: 'read' | 'rename', model: Queue }
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  console: { action: 'open', model: {} }
}>, Session>

declare const session: Session, ticket: Ticket, queue: Queue, text: string

const guantr = await createGuantr<Meta, Session>({ getContext: async () => session, storage: new InMemoryStorage(), strict: true })
// @ts-expect-error the context lacks fields
await createGuantr<Meta, Session>({ getContext: () => ({ userId: 'u1' }) })

await guantr.setRules(async (allow, deny) => {
  allow('open', 'console')
  allow('read', ['ticket', null])
  allow('close', ['ticket', { state: ['eq', 'open'], ownerId: ['eq', '$ctx.userId'], weight: ['lte', 'ctx.level'] }])
  allow('close', ['ticket', { ownerId: ['eq', text], id: ['startsWith', 'T-', { caseInsensitive: true }], due: ['eq', null] }])
  allow('read', ['ticket', { queue: { name: ['in', '$ctx.queues'] }, ownerId: ['in', ['bot', '$ctx.team?.id', '$ctx.team.id']] }])
  deny('read', ['ticket', { labels: { length: ['gt', 0], $expr: ['has', 'legal'] }, replies: ['some', { private: ['eq', true] }] }])
  // @ts-expect-error an action of another resource
  allow('rename', 'ticket')
  // @ts-expect-error no such resource
  allow('read', 'invoice')
  // @ts-expect-error no such field
  allow('read', ['ticket', { authorId: ['eq', '$ctx.userId'] }])
  // @ts-expect-error no such field, beside one that exists
  allow('read', ['ticket', { state: ['eq', 'open'], authorId: ['eq', '$ctx.userId'] }])
  // @ts-expect-error no such path in the context
  allow('read', ['ticket', { ownerId: ['eq', '$ctx.userID'] }])
  // @ts-expect-error a path of another type
  allow('read', ['ticket', { weight: ['gt', '$ctx.userId'] }])
  // @ts-expect-error no such state
  allow('read', ['ticket', { state: ['eq', 'opened'] }])
  // @ts-expect-error no such operator
  allow('read', ['ticket', { state: ['ne', 'open'] }])
  // @ts-expect-error a text operator on a number
  allow('read', ['ticket', { weight: ['contains', '1'] }])
})

const rules: GuantrRule<Meta, Session>[] = [
  { effect: 'allow', action: 'close', resource: 'ticket', condition: { ownerId: ['eq', '$ctx.userId'] } },
  { effect: 'deny', action: 'rename', resource: 'queue', condition: null },
  // @ts-expect-error an action of another resource
  { effect: 'allow', action: 'close', resource: 'queue', condition: null },
  // @ts-expect-error no such field
  { effect: 'allow', action: 'read', resource: 'ticket', condition: { title: ['eq', 'x'] } },
  // @ts-expect-error no such path in the context
  { effect: 'allow', action: 'read', resource: 'ticket', condition: { weight: ['eq', '$ctx.rank'] } },
]
await guantr.setRules(rules)
await createGuantr<Meta, Session>(rules, { strict: true })
await createGuantr<Meta>(allow => allow('read', ['ticket', { weight: ['lt', '$ctx.level'] }]))

expectTypeOf(guantr.can('close', ['ticket', ticket])).toEqualTypeOf<Promise<boolean>>()
await guantr.cannot('read', 'queue')
await guantr.cannot.abstract('rename', 'queue')
// @ts-expect-error an action of another resource
await guantr.can('rename', ['ticket', ticket])
// @ts-expect-error a record of another resource
await guantr.can('close', ['ticket', queue])
// @ts-expect-error an action of another resource
await guantr.can.abstract('close', 'queue')

prisma(await guantr.relatedRulesFor('read', 'ticket', { applyConditionContextualOperands: true }))
expectTypeOf(await toChecker(guantr, session)).toEqualTypeOf<Checker>()
// @ts-expect-error not this Guantr's context
await toChecker(guantr, { id: 1 })

// With no types declared, anything goes.
const strictly = (given: Parameters<typeof createGuantr>[0]) => createGuantr(given, { strict: true })
await strictly(async allow => allow('read', ['note', { state: ['eq', 'open'], author: { id: ['eq', '$ctx.id'] } }]))
await strictly([{ effect: 'allow', action: 'read', resource: 'note', condition: { id: ['mistyped', 1] } }])
const loose = await createGuantr({ getContext: () => ({ job: 'nightly' }) })
await loose.setRules(await loose.getRules())
await loose.can('read', ['ticket', ticket])
await new Guantr().setRules<Meta>((allow) => {
  allow('close', 'ticket')
  // @ts-expect-error an action of another resource
  allow('rename', 'ticket')
})
Guantr.devWarnings = false

const condition: GuantrAnyRuleCondition = { state: ['eq', 'open'], queue: { name: ['in', ['a']] } }
matchRuleCondition(ticket, condition, true)
matchConditionExpression({ value: 1, expression: ['mistyped', 1], strict: true })
const operand: unknown = text
if (isContextualOperand(operand)) expectTypeOf(operand).toBeString()

export class Cached implements Storage {
  async setRules(_rules: GuantrAnyRule[]): Promise<void> {}
  getRules = async (): Promise<GuantrAnyRule[]> => []
  queryRules = this.getRules
  async clearRules(): Promise<void> {}
  cache?: Storage['cache'] = { get: async <T>(_key: string) => undefined as T | undefined, set: async <T>(_key: string, _value: T) => {}, clear: async () => {} }
}
fromUnstorage(createStorage(), { key: 'rules' })
