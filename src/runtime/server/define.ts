import type { Decision, DecisionCode, SnapshotChecker, Subject } from '../core'
import { checkKeys, kindName, refuse } from '../core/internal'
import type { Environment } from '../core/internal'
import type { Invalidator } from '../iam'
import { STORE, WRAP_CLIENT, isRedisClient } from '../iam/internal'
import type { ServerEvent } from './nitro'

type Awaitable<T> = T | Promise<T>

type AnyChecker = Pick<SnapshotChecker, 'snapshot'>

/** A decision as it was enforced. `forbidden-fields` is an allowed action whose changes the write mask refused. */
export interface EnforcedDecision extends Omit<Decision, 'code'> {
  code: DecisionCode | 'forbidden-fields'
  fields?: string[]
}

export interface DecisionContext<S> {
  event: ServerEvent
  subject: S | null
  action: string
  resource: string
}

interface CheckerContext {
  event: ServerEvent
  scope?: string
  environment?: Environment
}

export interface EnvironmentContext<S> {
  /** The scope of the checker that is being made. */
  scope: string | undefined
  subject: S | null
}

export interface ServerAccess<S = Subject> {
  /** From `defineAccess`, or an iam `Engine`, or a function that makes a checker for the subject. */
  policy:
    | { for: (subject: NoInfer<S> | null, options: { scope?: never, environment?: never }) => Awaitable<AnyChecker> }
    | ((subject: NoInfer<S> | null, context: CheckerContext) => Awaitable<AnyChecker>)
  /** Who is asking, or null for a guest. It runs at most once a request, and only if something asks. */
  subject: (event: ServerEvent) => Awaitable<S | null | undefined>
  /** The tenant of the request. It selects the subject's `scopedRoles`. A route's `nuxtCan.scopeParam` comes first. */
  scope?: (event: ServerEvent) => Awaitable<string | null | undefined>
  /** What `$env.` paths read. */
  environment?: (event: ServerEvent, context: EnvironmentContext<NoInfer<S>>) => Awaitable<Environment | undefined>
  /** Refuses all but these for this request, as for an API key: `['post.read', 'report.*']`. Undefined sets no limit. */
  only?: (event: ServerEvent, subject: NoInfer<S> | null) => Awaitable<readonly string[] | undefined>
  /** Sees every enforced decision, for an audit log. It is not awaited, and its failure changes no answer. */
  onDecision?: (decision: EnforcedDecision, context: DecisionContext<NoInfer<S>>) => unknown
  /** Carries `notifyAccessChanged` to your other servers. An `Engine` uses its own. */
  invalidator?: Invalidator
  /** Whether `notifyAccessChanged({ scope })` is for this user. By default, if they have `scopedRoles` there. */
  isMember?: (subject: NoInfer<S>, scope: string) => Awaitable<boolean>
}

const PLACE = 'server/access.ts'

const OPTIONAL_FUNCTIONS = ['scope', 'environment', 'only', 'onDecision', 'isMember'] as const

function fail(problem: string): never {
  refuse('invalid-policy', PLACE, problem)
}

function checkFunction(key: string, value: unknown): void {
  if (typeof value !== 'function') fail(`${key} must be a function, but got ${kindName(value)}.`)
}

function checkInvalidator(invalidator: Invalidator | undefined, policy: object): void {
  if (invalidator === undefined) return
  if (typeof invalidator?.publish !== 'function' || typeof invalidator.subscribe !== 'function') {
    fail(`invalidator must be one such as createRedisInvalidator({ client }), but got ${kindName(invalidator)}.`)
  }
  if (isRedisClient(invalidator)) fail(WRAP_CLIENT)
  if (STORE in policy) fail('its policy is an Engine, which must drop its caches too. Move invalidator to the Engine.')
}

/** The default export of `server/access.ts`. */
export function defineServerAccess<S = Subject>(definition: ServerAccess<S>): ServerAccess<S> {
  if (definition === undefined) {
    fail('it has no default export. Write: export default defineServerAccess({ policy, subject }).')
  }
  checkKeys(definition, ['policy', 'subject', 'invalidator', ...OPTIONAL_FUNCTIONS], 'invalid-policy', PLACE)

  const { policy } = definition
  if (typeof policy !== 'function' && typeof policy?.for !== 'function') {
    fail(`policy must come from defineAccess(), or be an Engine, but got ${kindName(policy)}. `
      + 'For a checker, write policy: subject => checker.')
  }
  checkFunction('subject', definition.subject)
  for (const key of OPTIONAL_FUNCTIONS) {
    if (definition[key] !== undefined) checkFunction(key, definition[key])
  }
  checkInvalidator(definition.invalidator, policy)
  return definition
}
