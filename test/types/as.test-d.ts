import { defineAccess } from 'nuxt-can/core'
import { MemoryAdapter, createAccessConfig } from 'nuxt-can/iam'

declare class Decimal {
  digits: number[]
  toJSON(): string
}

interface Types {
  permissions: { order: 'read' }
  records: { order: { total: string, fee: Decimal | null, count: number, opens: string, at: Date, paid: boolean, ids: string[] } }
  subject: { id: number, cap: Decimal, ids: number[], admin: boolean }
  environment: { now: Date }
}

defineAccess<Types>({
  strict: true,
  rules(allow) {
    allow('read', ['order', {
      'total': ['lte', '$ctx.cap', { as: 'number' }],
      'fee': ['gt', 0, { as: 'number' }],
      'count': ['in', ['1', 2n], { as: 'number' }],
      'opens': ['lte', '$env.now', { as: 'date' }],
      'at': ['gte', '2026-06-15', { as: 'date' }],
      'ids': ['hasSome', '$ctx.ids', { as: 'number' }],
      '$ctx.cap': ['gte', '100.00', { as: 'number' }],
    }])
    allow('read', ['order', { total: ['eq', 'a', { as: 'text', caseInsensitive: true }] }])

    // @ts-expect-error a Decimal has no order without as
    allow('read', ['order', { fee: ['gt', 0] }])
    // @ts-expect-error not a conversion
    allow('read', ['order', { total: ['gt', 0, { as: 'int' }] }])
    // @ts-expect-error a boolean is no number
    allow('read', ['order', { paid: ['eq', 1, { as: 'number' }] }])
    // @ts-expect-error a date is no number
    allow('read', ['order', { at: ['gt', 1, { as: 'number' }] }])
    // @ts-expect-error the reference is a boolean
    allow('read', ['order', { total: ['gt', '$ctx.admin', { as: 'number' }] }])
    // @ts-expect-error a misspelt reference
    allow('read', ['order', { total: ['gt', '$ctx.cpa', { as: 'number' }] }])
    // @ts-expect-error as does not apply to a search
    allow('read', ['order', { total: ['contains', '1', { as: 'text' }] }])
  },
})

const access = createAccessConfig({ actions: ['read'], resources: ['order'], context: {} as { resourceAttributes: { order: { total: string } } } })

access.defineRole('clerk').grantWhen('read', 'order', w => w.resourceAttr('total', 'lt', 500, { as: 'number' }).gt('resource.attributes.total', 0, { as: 'number' }))
// @ts-expect-error text has no order with a number, without as
access.defineRole('clerk').grantWhen('read', 'order', w => w.resourceAttr('total', 'lt', 500))
// @ts-expect-error as does not apply to a search
access.defineRole('clerk').grantWhen('read', 'order', w => w.resourceAttr('total', 'starts_with', '5', { as: 'text' }))

void access.createEngine({ adapter: new MemoryAdapter(), strict: true }).admin.assignRole(7, 'clerk', 3)
