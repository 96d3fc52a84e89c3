import { type } from 'arktype'
import * as v from 'valibot'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'
import { allow, and, createPolicy, deny, has, hasRole, mergePolicies, mergePoliciesAny, not, or, toChecker, when } from 'nuxt-can/compat/permit'
import type { Actions, ConditionFn, InferAction, InferResource, Resources } from 'nuxt-can/compat/permit'

const resources = {
  recipe: z.object({ cookId: z.string(), tags: z.array(z.string()) }),
  menu: v.object({ season: v.string() }),
  pantry: type({ jars: 'number' }),
} satisfies Resources
const actions = { recipe: ['read', 'edit'], menu: ['print'], pantry: ['count'] } as const satisfies Actions<typeof resources>
// @ts-expect-error no such resource
void ({ ...actions, cellar: ['open'] } as const satisfies Actions<typeof resources>)
// @ts-expect-error not a schema
void ({ recipe: { cookId: 'string' } } satisfies Resources)

expectTypeOf<InferResource<typeof resources, 'recipe'>>().toEqualTypeOf<{ cookId: string, tags: string[] }>()
expectTypeOf<InferResource<typeof resources, 'menu'>>().toEqualTypeOf<{ season: string }>()
expectTypeOf<InferResource<typeof resources, 'pantry'>>().toEqualTypeOf<{ jars: number }>()
expectTypeOf<InferAction<typeof actions, 'recipe'>>().toEqualTypeOf<'read' | 'edit'>()

interface Kitchen { user: { id: string, role: 'cook' | 'chef' } | null, shift: 'day' | 'night' }
interface Recipe { cookId: string, tags: string[] }
declare const kitchen: Kitchen, recipe: Recipe
const owns: ConditionFn<Kitchen, 'read' | 'edit', Recipe> = (context, _, { cookId }) => context.user?.id === cookId
const ranks = { cook: [], chef: ['cook'] }

// With the context alone, TypeScript infers nothing else.
const loose = createPolicy<Kitchen>({
  resources,
  actions,
  rules: {
    recipe: {
      read: when(or(hasRole('cook', ranks), (context, _, item) => item.tags.includes(context.shift))),
      edit: when(owns),
    },
    menu: { print: when(and(has('shift', 'day'), not(context => context.user === null))) },
    // @ts-expect-error no such field in the context
    pantry: { count: when(context => context.oven) },
  },
})
loose.can(kitchen, 'read', 'recipe', recipe)
// @ts-expect-error not the context
loose.can({}, 'read', 'recipe', recipe)

const create = createPolicy<Kitchen, typeof resources, typeof actions>
const policy = create({
  resources,
  actions,
  rules: {
    recipe: { read: allow(), edit: when(or(hasRole('chef'), owns, (_, verb, item) => verb === 'edit' && item.tags.length > 0)) },
    menu: { print: deny() },
    pantry: { count: (_, __, { jars }) => jars > 0 ? 'allow' : 'deny' },
  },
})
// @ts-expect-error no such action
create({ resources, actions, rules: { menu: { burn: allow() } } })
// @ts-expect-error no such field
create({ resources, actions, rules: { menu: { print: when((_, __, menu) => menu.jars > 0) } } })
// @ts-expect-error a condition is not a rule
create({ resources, actions, rules: { menu: { print: hasRole('chef') } } })
// @ts-expect-error no such shift
create({ resources, actions, rules: { menu: { print: when(has('shift', 'noon')) } } })
// @ts-expect-error it cannot be async
create({ resources, actions, rules: { menu: { print: when(async () => true) } } })

for (const each of [policy, mergePolicies(policy, policy), mergePoliciesAny(policy)]) {
  expectTypeOf(each.can(kitchen, 'edit', 'recipe', recipe)).toBeBoolean()
  // @ts-expect-error an action of another resource
  each.can(kitchen, 'print', 'recipe', recipe)
  // @ts-expect-error a record of another resource
  each.can(kitchen, 'print', 'menu', recipe)
  // @ts-expect-error no such resource
  each.can(kitchen, 'read', 'cellar', recipe)
}

const inferred = createPolicy({ resources, actions, rules: { pantry: { count: when((_, __, pantry) => pantry.jars > 1) } } })
// @ts-expect-error an action of another resource
inferred.can(null, 'print', 'pantry', { jars: 1 })

toChecker(policy, kitchen, { guest: !kitchen.user })
toChecker(loose, kitchen)
// @ts-expect-error not the context
toChecker(policy, { id: 1 })

// Made apart from any policy, they still fit one.
const isChef = hasRole('chef', ranks)
const byDay = has<Kitchen>('shift', 'day')
create({ resources, actions, rules: { menu: { print: when(and(isChef, byDay)) } } })

// Outside a policy, a function needs its types written out, and `has` needs none.
const ownsTagged: ConditionFn<Kitchen, string, Recipe> = and((context, _, item) => context.user?.id === item.cookId, (_, __, item) => item.tags.length > 0)
const stranger: ConditionFn<Kitchen, string, Recipe> = not((context, _, item) => context.user?.id === item.cookId)
const atNight = has('shift', 'night')
create({ resources, actions, rules: { recipe: { read: when(or(ownsTagged, stranger, atNight)), edit: when(atNight) } } })
// @ts-expect-error the role is the user's, and `has` reads only the top level
create({ resources, actions, rules: { menu: { print: when(has('role', 'chef')) } } })
