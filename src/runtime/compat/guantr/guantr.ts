import { AccessError } from '../../core'
import { checkKeys, createPolicy, isList, isRecord, isText, kindName, refuse, report } from '../../core/internal'
import { queryRules, replaceRules } from './cache'
import { GuantrCircuitBreakerError } from './errors'
import { missedKeyOf, missedProblem } from './missed'
import { applyContext } from './operands'
import { copyRule, expectRules, lowerRules, prepareRules } from './rules'
import { InMemoryStorage } from './storage'
import type {
  ActionOf, Check, GuantrAnyRule, GuantrMeta, GuantrOptions, ResourceKey, RulesInput, Storage,
} from './types'
import { createWrites } from './writes'
import type { Writes } from './writes'

/** What `toChecker` needs of an instance. */
export const SETTINGS: unique symbol = Symbol('nuxt-can.guantr')

interface Settings {
  storage: Storage
  strict: boolean
  maxRuleIterations: number
  loadContext: () => Promise<object | null>
  writes: Writes
}

const MAX_WARNINGS = 1000

/** Rules that cannot be read are not an empty list: everything is refused, and the cause is reported. */
export function unreadable(cause: unknown): undefined {
  report(
    undefined,
    cause instanceof AccessError
      ? cause
      : new AccessError('store-failed', 'Refused: the Guantr rules could not be loaded.', { cause }),
  )
}

function checkOptions(options: GuantrOptions<object>): void {
  checkKeys(options, ['storage', 'getContext', 'strict', 'maxRuleIterations'], 'invalid-policy', 'Guantr, options')
  const { storage, getContext, maxRuleIterations = 1 } = options
  const methods = [storage?.setRules, storage?.getRules, storage?.queryRules]
  if (storage !== undefined && !methods.every(method => typeof method === 'function')) {
    refuse(
      'invalid-policy',
      'Guantr, storage',
      'expected an object with setRules, getRules and queryRules. Wrap an unstorage instance in fromUnstorage().',
    )
  }
  if (getContext !== undefined && typeof getContext !== 'function') {
    refuse('invalid-policy', 'Guantr, getContext', `expected a function, but got ${kindName(getContext)}.`)
  }
  if (typeof maxRuleIterations !== 'number' || !(maxRuleIterations >= 1)) {
    const problem = `expected a number from 1 up, but got ${kindName(maxRuleIterations)}.`
    refuse('invalid-policy', 'Guantr, maxRuleIterations', problem)
  }
}

// Its members are not #private, which would fail behind the proxy of a Pinia store.
export class Guantr<Meta extends GuantrMeta = GuantrMeta, Context extends object = Meta['Context']> {
  /** Set it to false to silence Guantr's own warnings. There are none in production. */
  static devWarnings = true

  /** With `[resource, record]`, the decision. With a name alone it is `can.abstract`, which is deprecated. */
  readonly can: Check<Meta> = this.asker({ wanted: true })
  readonly cannot: Check<Meta> = this.asker({ wanted: false })

  readonly [SETTINGS]: Settings
  private readonly warned = new Set<string>()

  constructor(options: GuantrOptions<Context> = {}) {
    checkOptions(options)
    const { storage = new InMemoryStorage(), getContext = () => ({}), strict, maxRuleIterations = Infinity } = options
    const loadContext = async (): Promise<object | null> => await getContext() ?? null
    this[SETTINGS] = { storage, strict: !!strict, maxRuleIterations, loadContext, writes: createWrites() }
  }

  /** Replaces all rules. If it fails, the old ones stay. Of calls that overlap, the last one wins. */
  async setRules<M extends GuantrMeta = Meta>(given: NoInfer<RulesInput<M, Context>>): Promise<void> {
    const { storage, strict, writes } = this[SETTINGS]
    const prepare = (): Promise<GuantrAnyRule[]> => prepareRules(given, (error, { effect, action, resource }) => {
      if (strict) throw error
      const outcome = effect === 'allow' ? 'grants nothing' : 'refuses every record'
      this.warn(`${error.message} The rule "${effect} ${action} ${resource}" ${outcome}.`)
    })
    await writes.run(prepare, rules => replaceRules(storage, rules))
  }

  /** Rejects if the rules cannot be read. */
  async getRules(): Promise<GuantrAnyRule[]> {
    const { storage, writes } = this[SETTINGS]
    // It does not wait for a callback, which may itself read the old rules.
    await writes.stored()
    return expectRules(await storage.getRules(), 'getRules()')
  }

  /**
   * The rules for one action on one resource.
   * `applyConditionContextualOperands` puts the context's values into them, as `prisma()` needs.
   */
  async relatedRulesFor<R extends ResourceKey<Meta>>(
    action: NoInfer<ActionOf<Meta, R>>,
    resource: R,
    options?: { applyConditionContextualOperands?: boolean },
  ): Promise<GuantrAnyRule[]> {
    const { loadContext } = this[SETTINGS]
    const context = options?.applyConditionContextualOperands ? await loadContext() : undefined
    if (context != null && !isRecord(context)) {
      refuse('invalid-subject', 'getContext', `expected an object, but got ${kindName(context)}.`)
    }
    const rules = (await this.rulesFor(action, resource)).map(copyRule)
    if (context === undefined) return rules
    return rules.map((rule) => {
      const condition = applyContext(rule.condition, context) as GuantrAnyRule['condition']
      return { ...rule, condition }
    })
  }

  private warn(message: string): void {
    if (process.env.NODE_ENV === 'production' || !Guantr.devWarnings) return
    if (this.warned.has(message) || this.warned.size >= MAX_WARNINGS) return
    this.warned.add(message)
    console.warn(message)
  }

  private async rulesFor(action: string, resource: string): Promise<GuantrAnyRule[]> {
    const { storage, writes } = this[SETTINGS]
    await writes.settled()
    const rules = await queryRules(storage, action, resource)
    for (const rule of rules) {
      const missed = missedKeyOf(rule)
      if (!missed) continue
      this.warn(`[nuxt-can] A stored rule for "${action} ${resource}" refuses: ${missedProblem(rule, missed)}`)
    }
    return rules
  }

  private async hasAllow(action: string, resource: string): Promise<boolean> {
    const rules = await this.rulesFor(action, resource).catch(unreadable)
    return !!rules?.some(rule => rule.effect === 'allow')
  }

  private async allows(action: string, target: unknown, stray: unknown): Promise<boolean> {
    // The form with a name alone would ignore the record, and every condition and deny with it.
    if (isText(target) && isRecord(stray)) {
      refuse('invalid-input', 'can()', 'put the record in brackets with its resource: can(action, [resource, record]).')
    }
    const [resource, record] = isList(target) ? target : [target]
    if (!isText(action) || !isText(resource)) return false
    if (!isList(target)) {
      this.warn(`[nuxt-can] can('${action}', '${resource}') is deprecated: it ignores conditions and denies. `
        + `For a hint, write can.abstract('${action}', '${resource}'). `
        + `To enforce, write can('${action}', ['${resource}', record]).`)
      return this.hasAllow(action, resource)
    }
    const { strict, maxRuleIterations, loadContext } = this[SETTINGS]
    const [context, rules] = await Promise.all([loadContext(), this.rulesFor(action, resource).catch(unreadable)])
    if (!rules) return false
    if (rules.length > maxRuleIterations) throw new GuantrCircuitBreakerError(action, resource, maxRuleIterations)
    const checker = createPolicy({ rules: lowerRules(rules, strict) }).for(context as never)
    return checker.can(action, resource, (record ?? null) as object | null)
  }

  private asker({ wanted }: { wanted: boolean }): Check<Meta> {
    const abstract = async (action: string, resource: string): Promise<boolean> => {
      const hasAllow = isText(action) && isText(resource) && await this.hasAllow(action, resource)
      return hasAllow === wanted
    }
    return Object.assign(async (action: string, target: unknown, stray?: unknown) => {
      return await this.allows(action, target, stray) === wanted
    }, { abstract })
  }
}

export async function createGuantr<Meta extends GuantrMeta = GuantrMeta, Context extends object = Meta['Context']>(
  options?: GuantrOptions<Context>,
): Promise<Guantr<Meta, Context>>
export async function createGuantr<Meta extends GuantrMeta = GuantrMeta, Context extends object = Meta['Context']>(
  rules: NoInfer<RulesInput<Meta, Context>>,
  options?: GuantrOptions<Context>,
): Promise<Guantr<Meta, Context>>
export async function createGuantr(first?: unknown, options?: GuantrOptions<object>): Promise<Guantr> {
  if (options === undefined && typeof first !== 'function' && !isList(first)) {
    return new Guantr(first as GuantrOptions | undefined)
  }
  const guantr = new Guantr(options)
  await guantr.setRules(first as GuantrAnyRule[])
  return guantr
}
