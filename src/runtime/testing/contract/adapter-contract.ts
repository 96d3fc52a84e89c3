import type { Adapter } from '../../iam'
import type { Feature } from '../../iam/internal'
import { CASES, SCOPED_CASES } from './cases'
import { EXTENSION_CASES, lackOf } from './extension-cases'

export interface ContractTest {
  name: string
  /** Rejects with what was expected and what was found. */
  run: () => Promise<void>
}

export interface AdapterContractOptions {
  /** Set it to false for an adapter without `getSubjectScopedRoles`. Default: true. */
  scopes?: boolean
  /**
   * Whether it has every optional method: those for tenants, expiry, holders, `ifUnchanged` and export. By default,
   * those that it has are tested, and of the others that an admin refuses to do without them.
   */
  extensions?: boolean
}

/**
 * What every adapter must do, as tests for any runner.
 * `create` is called once a test, and must give an adapter on an empty store.
 *
 * ```ts
 * for (const { name, run } of adapterContract(() => new MyAdapter())) test(name, run)
 * ```
 */
export function adapterContract(
  create: () => Adapter | Promise<Adapter>,
  { scopes = true, extensions }: AdapterContractOptions = {},
): ContractTest[] {
  const required = Object.entries({ ...CASES, ...scopes && SCOPED_CASES }).map(([name, test]) => ({
    name,
    async run() {
      const adapter = await create()
      if (Object.hasOwn(SCOPED_CASES, name) && !adapter.getSubjectScopedRoles) {
        throw new Error('The adapter has no getSubjectScopedRoles. Add it, or pass { scopes: false }.')
      }
      await test(adapter as Required<Adapter>)
    },
  }))
  if (extensions === false) return required

  const optional = Object.entries(EXTENSION_CASES).flatMap(([feature, cases]) => Object.entries(cases).map(([name, test]) => ({
    name,
    async run() {
      const adapter = await create()
      const lack = await lackOf(adapter, feature as Feature)
      if (lack && extensions) throw lack
      if (!lack) await test(adapter as Required<Adapter>)
    },
  })))
  return [...required, ...optional]
}
