import { AccessError } from '../../core'
import { getOrCreate, isList } from '../../core/internal'
import { copyData, toJson } from '../base/data'
import { messageOf } from '../base/errors'
import { endOf } from '../base/expiry'
import { requireFeature } from '../base/features'
import { readInStep } from '../base/in-step'
import { withTimeout } from '../base/timeout'
import { createSharedCatalog, createTenantCatalog } from '../catalog/catalog'
import type { Catalog, CatalogOptions, UncheckedRules } from '../catalog/catalog'
import { RowAdapter } from '../storage/row-adapter'
import type { Adapter, Attributes, Subject } from '../types'
import { readAll, readAssignments, subjectWith } from './assignments'

/** A catalog, or why there is none. A corrupt row would otherwise be parsed again for every check. */
type Outcome = Catalog | Error

/** One tenant's own rules. */
export interface TenantRules {
  /** As JSON, which takes less room than the objects. Undefined if it has none. */
  readonly text: string | undefined
}

const NO_RULES: TenantRules = { text: undefined }

function attempt(create: () => Catalog): Outcome {
  try {
    return create()
  }
  catch (error) {
    return error as Error
  }
}

function catalogOf(outcome: Outcome): Catalog {
  if (outcome instanceof Error) throw outcome
  return outcome
}

function textOf(data: unknown): string | undefined {
  try {
    return toJson(data, '')
  }
  catch {
    return undefined
  }
}

function expectLists(rules: UncheckedRules | undefined, methods: string): UncheckedRules {
  if (isList(rules?.roles) && isList(rules.policies)) return { roles: rules.roles, policies: rules.policies }
  throw new AccessError('store-failed', `The adapter's ${methods} must give lists.`)
}

/** Reads an adapter. Most reloads find the same rules, which then need not be lowered and compiled again. */
export class Loader {
  readonly #adapter: Adapter
  readonly #timeout: number
  readonly #options: CatalogOptions
  #last?: { text: string, outcome: Outcome }
  /** By the shared catalog, and then by the tenant's rules, so that each goes when either does. */
  readonly #tenantCatalogs = new WeakMap<Catalog, WeakMap<TenantRules, Outcome>>()
  /** When the first of a subject's assignments ends. */
  readonly #ends = new WeakMap<Subject, number>()
  #lastPolicies?: readonly unknown[]

  constructor(adapter: Adapter, timeout: number, options: CatalogOptions) {
    this.#adapter = adapter
    this.#timeout = timeout
    this.#options = options
  }

  /** Gives up after `loadTimeout`, and names what could not be loaded. */
  async limited<T>(what: string, read: () => Promise<T>): Promise<T> {
    const late = (): Error => new Error(`no answer in ${this.#timeout} ms (the loadTimeout option)`)
    try {
      return await withTimeout(read(), this.#timeout, late)
    }
    catch (cause) {
      if (cause instanceof AccessError) throw cause
      throw new AccessError('store-failed', `Cannot load ${what}: ${messageOf(cause)}`, { cause })
    }
  }

  async #readShared(): Promise<UncheckedRules> {
    const adapter = this.#adapter
    const together = RowAdapter.listRules(adapter)
    if (together) return together
    const read = { roles: () => adapter.listRoles(), policies: (): Promise<readonly unknown[]> => adapter.listPolicies() }
    const rules = expectLists(await readInStep(read, this.#lastPolicies), 'listRoles() and listPolicies()')
    // A copy, since an adapter may give the same list each time, and change it.
    this.#lastPolicies = copyData(rules.policies)
    return rules
  }

  async shared(): Promise<Catalog> {
    const rules = await this.limited('roles and policies', () => this.#readShared())
    const text = textOf(rules)
    if (text === undefined) return createSharedCatalog(rules, this.#options)
    if (text !== this.#last?.text) this.#last = { text, outcome: attempt(() => createSharedCatalog(rules, this.#options)) }
    return catalogOf(this.#last.outcome)
  }

  /** Gives `earlier` itself if nothing has changed. */
  async tenant(scope: string, earlier: TenantRules | undefined): Promise<TenantRules> {
    const read = async (): Promise<UncheckedRules> => requireFeature(this.#adapter, 'tenants').forTenant(scope).listRules()
    const rules = expectLists(await this.limited(`the rules of tenant ${JSON.stringify(scope)}`, read), 'listRules()')
    if (!rules.roles.length && !rules.policies.length) return NO_RULES
    const text = toJson(rules, 'rules')
    return text === earlier?.text ? earlier : { text }
  }

  /** What decides in a tenant. */
  combine(shared: Catalog, scope: string, own: TenantRules): Catalog {
    const { text } = own
    if (text === undefined) return shared
    const made = getOrCreate(this.#tenantCatalogs, shared, () => new WeakMap<TenantRules, Outcome>())
    return catalogOf(getOrCreate(made, own, () => attempt(() => createTenantCatalog(shared, scope, JSON.parse(text)))))
  }

  async subject(id: string): Promise<Subject> {
    const [assignments, attributes] = await this.limited(`subject ${JSON.stringify(id)}`, () => readAll([
      () => readAssignments(this.#adapter, id),
      () => this.#adapter.getSubjectAttributes(id),
    ])) as [Awaited<ReturnType<typeof readAssignments>>, Attributes]
    const subject = subjectWith(id, assignments, copyData(attributes))
    const end = assignments.reduce((first, held) => Math.min(first, endOf(held)), Infinity)
    if (end < Infinity) this.#ends.set(subject, end)
    return subject
  }

  endOf(subject: Subject): number {
    return this.#ends.get(subject) ?? Infinity
  }
}
