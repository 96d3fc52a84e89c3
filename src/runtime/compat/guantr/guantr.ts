import { AccessError } from '../../core'
import { checkKeys, createPolicy, isList, isRecord, isText, kindName, refuse, report } from '../../core/internal'
import { queryRules, replaceRules } from './cache'
import { applyContext } from './operands'
import { copyRule, expectRules, lowerRules, prepareRules } from './rules'
import { InMemoryStorage } from './storage'
import type {
  ActionOf, Check, GuantrAnyRule, GuantrMeta, GuantrOptions, ResourceKey, RulesInput, Storage,
} from './types'

/** What `toChecker` needs of an instance. */
export const SETTINGS: unique symbol = Symbol('nuxt-can.guantr')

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
  checkKeys(options, ['storage', 'getContext', 'strict'], 'invalid-policy', 'Guantr, options')
  const { storage, getContext } = options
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
}

// Its members are not #private, which would fail behind the proxy of a Pinia store.
export class Guantr<Meta extends GuantrMeta = GuantrMeta, Context extends object = Meta['Context']> {
  /** Set it to false to silence Guantr's own warnings. There are none in production. */
  static devWarnings = true

  /** With `[resource, record]`, the decision. With a name alone it is `can.abstract`, which is deprecated. */
  readonly can: Check<Meta> = this.asker({ wanted: true })
  readonly cannot: Check<Meta> = this.asker({ wanted: false })

  readonly [SETTINGS]: { storage: Storage, strict: boolean, loadContext: () => Promise<object | null> }
  private readonly warned = new Set<string>()
  private readonly writes = { asked: 0, done: 0, last: Promise.resolve() as Promise<unknown> }

  constructor(options: GuantrOptions<Context> = {}) {
    checkOptions(options)
    const { storage = new InMemoryStorage(), getContext = () => ({}), strict } = options
    this[SETTINGS] = { storage, strict: !!strict, loadContext: async () => await getContext() ?? null }
  }

  /** Replaces all rules. If it fails, the old ones stay. Of calls that overlap, the last one wins. */
  async setRules<M extends GuantrMeta = Meta>(given: NoInfer<RulesInput<M, Context>>): Promise<void> {
    const { writes, [SETTINGS]: { storage, strict } } = this
    const turn = ++writes.asked
    const rules = await prepareRules(given, (error, { effect, action, resource }) => {
      if (strict) throw error
      const outcome = effect === 'allow' ? 'grants nothing' : 'refuses every record'
      this.warn(`${error.message} The rule "${effect} ${action} ${resource}" ${outcome}.`)
    })
    const write = writes.last.then(async () => {
      // A slow callback for the previous user must not overwrite the rules of the next.
      if (turn < writes.done) return
      await replaceRules(storage, rules)
      writes.done = turn
    })
    writes.last = write.catch(() => {})
    await write
  }

  /** Rejects if the rules cannot be read. */
  async getRules(): Promise<GuantrAnyRule[]> {
    return expectRules(await this[SETTINGS].storage.getRules(), 'getRules()')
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
    const { storage, loadContext } = this[SETTINGS]
    const context = options?.applyConditionContextualOperands ? await loadContext() : undefined
    if (context != null && !isRecord(context)) {
      refuse('invalid-subject', 'getContext', `expected an object, but got ${kindName(context)}.`)
    }
    const rules = (await queryRules(storage, action, resource)).map(copyRule)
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

  private async hasAllow(action: string, resource: string): Promise<boolean> {
    const rules = await queryRules(this[SETTINGS].storage, action, resource).catch(unreadable)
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
    const { storage, strict, loadContext } = this[SETTINGS]
    const [context, rules] = await Promise.all([loadContext(), queryRules(storage, action, resource).catch(unreadable)])
    if (!rules) return false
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
