import type { ConditionNode, Policy } from '../core'
import { ALWAYS, NEVER, checkKeys, covers, isTextLists, refuse } from '../core/internal'
import type { Rule } from '../core/internal'
import { catalogColumns, policyColumns } from './columns'
import type { Column, Columns } from './columns'
import { markdownOf } from './markdown'
import type { MatrixCell, MatrixRow, PermissionMatrix } from './matrix-types'
import { wordsOf } from './open-terms'
import { partsOf, storeOf } from './sources'
import type { AnyEngine } from './sources'

export type * from './matrix-types'

export interface MatrixOptions {
  /**
   * The rows, as in `nuxtCan.permissions`. Without it, they are the names and the wildcards in the rules.
   * @example { post: ['read', 'update'] }
   */
  permissions?: Readonly<Record<string, readonly string[]>>
}

export type Pair = readonly [resource: string, action: string]

export interface RowOf<Cell extends MatrixCell> extends MatrixRow {
  guest: Cell
  signedIn: Cell
  roles: Record<string, Cell>
}

const PLACE = 'permissionMatrix()'

export const pairsOf = (permissions: NonNullable<MatrixOptions['permissions']>): Pair[] =>
  Object.entries(permissions).flatMap(
    ([resource, actions]) => [...new Set(actions)].map(action => [resource, action] as const),
  )

/** Asked as a name, a wildcard gets the answer of every name that it alone covers. */
export function namedIn(rules: readonly Rule[]): Pair[] {
  // A stored rule covers all below its resource too, which would triple the rows.
  const written = ({ resources }: Rule): string[] =>
    resources.filter(name => !name.endsWith('*') || !resources.includes(name.slice(0, -2)))
  return [...new Set(rules.flatMap(written))].sort().flatMap((resource) => {
    const covering = rules.filter(rule => covers(rule.resources, resource))
    const actions = covering.flatMap(rule => rule.actions)
    return [...new Set(actions)].sort().map(action => [resource, action] as const)
  })
}

export function cellOf(condition: ConditionNode): MatrixCell {
  if (condition === ALWAYS) return { kind: 'always' }
  if (condition === NEVER) return { kind: 'never' }
  return { kind: 'sometimes', condition: wordsOf(condition) }
}

/** One row, with what `cellIn` makes of each column. */
export function rowOf<Cell extends MatrixCell>(
  columns: Columns,
  [resource, action]: Pair,
  cellIn: (column: Column) => Cell,
): RowOf<Cell> {
  return {
    resource,
    action,
    guest: cellIn(columns.guest),
    signedIn: cellIn(columns.signedIn),
    roles: Object.fromEntries(columns.roles.map(([role, column]) => [role, cellIn(column)])),
  }
}

function matrixOf(columns: Columns, pairs: readonly Pair[]): PermissionMatrix {
  const roles = columns.roles.map(([role]) => role)
  const rows = pairs.map(([resource, action]): MatrixRow => {
    return rowOf(columns, [resource, action], column => cellOf(column.condition(action, resource)))
  })
  return { roles, rows, markdown: markdownOf(roles, rows) }
}

export function columnsOf(policy: unknown): Columns | Promise<Columns> {
  return storeOf(policy)?.catalog().then(catalogColumns) ?? policyColumns(partsOf(policy, PLACE))
}

/**
 * What each role may do: always, sometimes or never. For an `Engine`, it reads the store and gives a promise.
 *
 * ```ts
 * await expect(permissionMatrix(policy).markdown).toMatchFileSnapshot('permissions.md')
 * ```
 */
export function permissionMatrix(engine: AnyEngine, options?: MatrixOptions): Promise<PermissionMatrix>
export function permissionMatrix<T>(policy: Policy<T>, options?: MatrixOptions): PermissionMatrix
export function permissionMatrix(
  policy: unknown,
  options: MatrixOptions = {},
): PermissionMatrix | Promise<PermissionMatrix> {
  checkKeys(options, ['permissions'], 'invalid-input', `The options of ${PLACE}`)
  const { permissions } = options
  if (permissions !== undefined && !isTextLists(permissions)) {
    refuse(
      'invalid-input',
      PLACE,
      'permissions must list each resource with its actions, as in { post: [\'read\', \'update\'] }.',
    )
  }
  const finish = (columns: Columns): PermissionMatrix =>
    matrixOf(columns, permissions ? pairsOf(permissions) : namedIn(columns.rules))
  const columns = columnsOf(policy)
  return columns instanceof Promise ? columns.then(finish) : finish(columns)
}
