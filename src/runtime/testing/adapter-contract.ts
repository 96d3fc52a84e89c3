import type { Adapter } from '../iam'
import { CASES, SCOPED_CASES } from './contract-cases'

export interface ContractTest {
  name: string
  /** Rejects with what was expected and what was found. */
  run: () => Promise<void>
}

export interface AdapterContractOptions {
  /** Set it to false for an adapter without `getSubjectScopedRoles`. Default: true. */
  scopes?: boolean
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
  { scopes = true }: AdapterContractOptions = {},
): ContractTest[] {
  return Object.entries({ ...CASES, ...scopes && SCOPED_CASES }).map(([name, test]) => ({
    name,
    async run() {
      const adapter = await create()
      if (Object.hasOwn(SCOPED_CASES, name) && !adapter.getSubjectScopedRoles) {
        throw new Error('The adapter has no getSubjectScopedRoles. Add it, or pass { scopes: false }.')
      }
      await test(adapter as Required<Adapter>)
    },
  }))
}
