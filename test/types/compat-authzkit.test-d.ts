import { expectTypeOf } from 'vitest'
import { action, applyReadMask, defineActions, definePolicy, toChecker } from 'nuxt-can/compat/authzkit'
import type { ActionData, ActionSubject, ActionWriteMask, Decision, FieldMask, PolicyDecision } from 'nuxt-can/compat/authzkit'

interface Clerk { id: string, grade: 'junior' | 'senior' }
interface Order { id: string, clerkId: string, note: string, total: number, lines: { sku: string, cost: number }[] }
interface Shop { name: string }

const actions = defineActions({
  viewOrder: action<{ subject: Clerk, resource: Order }>(),
  editOrder: action<{ subject: Clerk, resource: Order, changes: Partial<Pick<Order, 'note'>> }>(),
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  listOrders: action<{ subject: Clerk, resource?: {} }>(),
  voidOrders: action<{ subject: Clerk, resource: Order[], context?: { why: string } }>(),
  flag: action<{ subject: Clerk, resource: Order | Shop, action: 'raise' | 'lower' }>(),
})
type Actions = typeof actions
declare const clerk: Clerk, order: Order

expectTypeOf<Actions['viewOrder']['subject']>().toEqualTypeOf<Clerk>()
expectTypeOf<{ [K in keyof Actions]: Actions[K] extends { changes: unknown } ? K : never }[keyof Actions]>().toEqualTypeOf<'editOrder'>()
void ({ subject: clerk, resource: order } satisfies typeof actions['viewOrder'])
// @ts-expect-error not a clerk
void ({ subject: 'clerk', resource: order } satisfies typeof actions['viewOrder'])
defineActions({ ...actions, ...defineActions({ closeShop: action<{ subject: Clerk, resource: Shop }>() }) })

const policy = definePolicy<Actions>({
  rules: [
    { id: 'own', action: 'editOrder', effect: 'allow', when: ({ subject, resource, changes }) => subject.id === resource.clerkId && changes.note !== '', writeMask: { note: true } },
    { id: 'list', action: 'listOrders', effect: 'allow', when: ({ subject }) => ({ matches: true, attrs: { clerkId: subject.id } }) },
    { id: 'void', action: 'voidOrders', effect: 'deny', when: ({ resource, context }) => resource.length > 9 && !context?.why },
  ],
  byAction: {
    viewOrder: [{ id: 'view', effect: 'allow', readMask: ({ subject }) => ({ id: true, lines: { cost: subject.grade === 'senior' } }) }],
    editOrder: [{ id: 'note', effect: 'allow', when: ({ changes }) => !!changes.note, readMask: { id: true } satisfies FieldMask<Order> }],
  },
})

definePolicy<Actions>({
  rules: [
    { id: 'several', action: ['viewOrder', 'editOrder'], effect: 'allow', when: ({ subject }) => subject.grade === 'senior' },
    { id: 'narrower', action: ['viewOrder', 'editOrder'], effect: 'allow', when: ({ resource }: Actions['viewOrder']) => resource.total > 0 },
  ],
})

// @ts-expect-error no such action
definePolicy<Actions>({ rules: [{ id: 'a', action: 'burnOrder', effect: 'allow' }] })
// @ts-expect-error no such action in the list
definePolicy<Actions>({ rules: [{ id: 'a', action: ['viewOrder', 'burnOrder'], effect: 'allow' }] })
// @ts-expect-error no such action
definePolicy<Actions>({ byAction: { burnOrder: [] } })
// @ts-expect-error no such field in the mask
definePolicy<Actions>({ byAction: { viewOrder: [{ id: 'a', effect: 'allow', readMask: { colour: true } }] } })
// @ts-expect-error no such field on the resource
definePolicy<Actions>({ rules: [{ id: 'a', action: 'viewOrder', effect: 'allow', when: ({ resource }) => resource.colour === 'red' }] })
// @ts-expect-error it cannot be async
definePolicy<Actions>({ rules: [{ id: 'a', action: 'viewOrder', effect: 'allow', when: async () => true }] })
// @ts-expect-error no such field
void ({ id: true, colour: true } satisfies FieldMask<Order>)

policy.check('listOrders', { subject: clerk })
policy.check('flag', { subject: clerk, resource: order, action: 'raise' })
// @ts-expect-error the resource is missing
policy.check('viewOrder', { subject: clerk })
// @ts-expect-error the changes are not an object
policy.check('editOrder', { subject: clerk, resource: order, changes: 'all' })
// @ts-expect-error a field that may not change
policy.check('editOrder', { subject: clerk, resource: order, changes: { total: 0 } })
// @ts-expect-error no such action
policy.check('burnOrder', { subject: clerk, resource: order })
export const forward = <A extends 'viewOrder' | 'editOrder'>(name: A, input: Actions[A]) => policy.check(name, input)

const decision = policy.checkDetailed('viewOrder', { subject: clerk, resource: order })
expectTypeOf(decision.reason).toBeString()
expectTypeOf(decision.readMask).toEqualTypeOf<FieldMask<Order> | undefined>()
expectTypeOf(applyReadMask(order, decision.readMask).note).toEqualTypeOf<string | undefined>()
const general: Decision = decision
void general.attrs?.regions?.includes('north')

toChecker(policy, { subject: clerk }, { order: { read: 'viewOrder' } })
toChecker(policy, { subject: null, context: { why: 'audit' } }, (verb, noun) => `${verb}${noun}`)
// @ts-expect-error no such action
toChecker(policy, { subject: clerk }, { order: { read: 'readOrder' } })

type Orders = { place: { subject: Clerk, resource: Shop, data: { note: string } } }
definePolicy<Orders>({ id: 'a', action: 'place', effect: 'allow', readMask: { name: true }, writeMask: { note: true } }).check('place')
// @ts-expect-error a write mask describes the data
definePolicy<Orders>({ rules: [{ id: 'a', action: 'place', effect: 'allow', writeMask: { name: true } }] })
// @ts-expect-error the default may not allow
definePolicy<Orders>({ defaultDecision: { allow: true } })
expectTypeOf<ActionSubject<Orders, 'place'>>().toEqualTypeOf<Clerk>()
expectTypeOf<ActionData<Orders, 'place'>>().toEqualTypeOf<{ note: string }>()
expectTypeOf<PolicyDecision<Orders, 'place'>['writeMask']>().toEqualTypeOf<ActionWriteMask<Orders, 'place'> | undefined>()
