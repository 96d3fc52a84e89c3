import type { Checker, ConditionNode } from '../../core'
import {
  ALWAYS, NEVER, checkKeys, createPolicy as createCorePolicy, functionNode, isPlainObject, isText, isTextList,
  isThenable, join, kindName, refuse,
} from '../../core/internal'
import type { StandardSchema } from '../../core/internal'
import { checkOptions, checkerFrom, pairsOf } from '../checker'
import type { ListedCheckerOptions, Pair } from '../checker'
import { OPEN, decideOn } from '../clauses'
import type { Clause } from '../clauses'
import { PolicyError } from './errors'
import { lowerRule } from './lower'
import type { Lower, Question } from './lower'
import type { Actions, PermitConfig, Policy, Resources } from './types'

const INNER = Symbol('nuxt-can.permit.policy')

interface Inner {
  readonly lower: (type: string, question: Question) => ConditionNode
  /** Absent on a policy that the user wrote by hand. */
  readonly pairs?: readonly Pair[]
}

function clausesOf({ lower }: Inner, type: string, asked: Omit<Question, 'rule'>): Clause[] {
  if (!isText(type) || !isText(asked.action)) return []
  // A forgotten await has no fields, and would pass every negated test.
  if ([asked.context, asked.resource].some(isThenable)) {
    if (process.env.NODE_ENV !== 'production') {
      console.warn('[nuxt-can] Refused: the context or the resource is a promise. Await it first.')
    }
    return []
  }
  const id = `rules.${type}.${asked.action}`
  return [{ id, effect: 'allow', condition: lower(type, { ...asked, rule: id }) }]
}

/** From 0.3, permit asks `can(context, 'post:read', post)`. Here that would be false for everybody, in silence. */
function refuseLaterForm(action: unknown, type: unknown): void {
  if (!isText(action) || !action.includes(':') || isText(type)) return
  const [named, ...rest] = action.split(':')
  const fix = `can(context, '${rest.join(':')}', '${named}', resource)`
  refuse('invalid-input', 'can()', `it takes the action and the type apart, as permit 0.1 does: ${fix}.`)
}

function policyFrom(inner: Inner): never {
  function can(context: unknown, action: string, type: string, resource: unknown): boolean {
    refuseLaterForm(action, type)
    return decideOn(clausesOf(inner, type, { context, action, resource })).allowed
  }
  return { can, [INNER]: inner } as never
}

function innerOf(given: unknown, place: string): Inner {
  const policy = given as Policy<unknown> & { [INNER]?: Inner }
  if (typeof policy?.can !== 'function') {
    refuse('invalid-policy', place, `expected a policy from createPolicy(), but got ${kindName(policy)}.`)
  }
  return policy[INNER] ?? {
    lower: (type, { context, action, resource, general }) =>
      general ? OPEN : functionNode(() => policy.can(context, action, type, resource)),
  }
}

function entriesOf(value: unknown, place: string): [string, unknown][] {
  if (!isPlainObject(value)) refuse('invalid-policy', place, `expected an object, but got ${kindName(value)}.`)
  return Object.entries(value).filter(([, entry]) => entry !== undefined)
}

/** Has the core validate a resource. It is boxed, since here a schema may describe a list or a string. */
function validatorOf(resources: unknown): (type: string, resource: unknown) => boolean {
  const unset = isPlainObject(resources) && Object.keys(resources).find(type => resources[type] === undefined)
  if (unset) throw new PolicyError(`[nuxt-can] resources.${unset} has no schema. Is its import missing, or circular?`)
  const schemas = new Map(entriesOf(resources, 'resources').map(([type, given]): [string, StandardSchema] => {
    const standard = (given as StandardSchema | null)?.['~standard']
    if (typeof standard?.validate !== 'function') {
      refuse(
        'invalid-policy',
        `resources.${type}`,
        `expected a Standard Schema (from Zod, Valibot or ArkType, say), but got ${kindName(given)}.`,
      )
    }
    return [type, { '~standard': { validate: box => standard.validate((box as { resource: unknown }).resource) } }]
  }))
  const { can } = createCorePolicy({
    rules: [{ id: 'schema', effect: 'allow', actions: ['*'], resources: ['*'], condition: ALWAYS }],
    schemas,
  }).for(null)
  return (type, resource) => can('validate', type, { resource })
}

/** To have resources and actions checked as well, write `createPolicy<Context, typeof resources, typeof actions>`. */
export function createPolicy<
  TContext,
  TResources extends Resources = Resources,
  const TActions extends Actions<TResources> = Actions<TResources>,
>(
  config: PermitConfig<TContext, TResources, TActions>,
): Policy<TContext, TResources, TActions> {
  checkKeys(config, ['resources', 'actions', 'rules'], 'invalid-policy', 'createPolicy')
  const isValid = validatorOf(config.resources)
  const declared = new Map(entriesOf(config.actions, 'actions').map(([type, actions]) => {
    if (!isTextList(actions)) {
      refuse('invalid-policy', `actions.${type}`, `expected a list of names, but got ${kindName(actions)}.`)
    }
    return [type, new Set(Object.hasOwn(config.resources, type) ? actions : [])]
  }))
  const rules = new Map(entriesOf(config.rules, 'rules').map(([type, byAction]) => {
    const lowered = entriesOf(byAction, `rules.${type}`)
      .map(([action, rule]): [string, Lower] => [action, lowerRule(rule, `rules.${type}.${action}`)])
    return [type, new Map(lowered.filter(([action]) => declared.get(type)?.has(action)))]
  }))

  return policyFrom({
    pairs: pairsOf(Object.fromEntries([...rules].map(([type, byAction]) => [type, [...byAction.keys()]]))),
    lower(type, question) {
      const lower = rules.get(type)?.get(question.action)
      return lower && (question.general || isValid(type, question.resource)) ? lower(question) : NEVER
    },
  })
}

function merge(op: 'and' | 'or', policies: readonly unknown[], name: string): never {
  const parts = policies.map((policy, i) => innerOf(policy, `${name}(), policy ${i + 1}`))
  const listed = parts.flatMap(part => part.pairs ?? [])
  return policyFrom({
    pairs: parts.every(part => part.pairs)
      ? [...new Map(listed.map(pair => [JSON.stringify(pair), pair])).values()]
      : undefined,
    lower: (type, question) => parts.length ? join(op, parts.map(part => part.lower(type, question))) : NEVER,
  })
}

/** Allows what every policy allows. A policy that lacks the rule refuses. */
export function mergePolicies<
  TContext,
  TResources extends Resources = Resources,
  TActions extends Actions<TResources> = Actions<TResources>,
>(
  ...policies: Policy<TContext, TResources, TActions>[]
): Policy<TContext, TResources, TActions> {
  return merge('and', policies, 'mergePolicies')
}

/** Allows what any policy allows. */
export function mergePoliciesAny<
  TContext,
  TResources extends Resources = Resources,
  TActions extends Actions<TResources> = Actions<TResources>,
>(
  ...policies: Policy<TContext, TResources, TActions>[]
): Policy<TContext, TResources, TActions> {
  return merge('or', policies, 'mergePoliciesAny')
}

/** A checker for one context, to give to `update()` or `defineServerAccess`. */
export function toChecker<TContext, TResources extends Resources, TActions extends Actions<TResources>>(
  policy: Policy<TContext, TResources, TActions>,
  context: NoInfer<TContext>,
  options: ListedCheckerOptions = {},
): Checker {
  checkOptions(options, 'permissions')
  const inner = innerOf(policy, 'toChecker')
  const { pairs } = inner
  return checkerFrom({
    clausesFor: (action, type, resource) =>
      clausesOf(inner, type, { context, action, resource, general: resource === undefined }),
    pairs: pairs && (() => pairs),
  }, { ...options, guest: options.guest ?? context == null })
}
