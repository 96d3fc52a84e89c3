import type { Decision, RuleTrace } from '../core'
import type { MatrixCell, MatrixOptions, RowOf } from '../testing/matrix'

/** The dev server answers the page and `guards` here. The policy lives in Nitro, which answers `policy` and `explain`. */
export const TAB_ROUTE = '/_nuxt-can/devtools'

/** One permission that the app's source asks for. */
export interface FoundGuard {
  kind: 'v-can' | '<Can>' | 'can' | 'page' | 'route rule' | 'authorize'
  resource: string
  action: string
  /** Enforced with no record, so the permission must hold for all of them. */
  strict: boolean
  /** From the app's root. A route rule that a module added has none. */
  file?: string
  line: number
  column: number
  route?: string
}

export type Place = Pick<FoundGuard, 'file' | 'line' | 'column'>

/** A file in `server/api` or `server/routes`, with what guards it. */
export interface ListedHandler {
  route: string
  /** In lower case. Absent on a handler for every method. */
  method?: string
  /** From the app's root. */
  file: string
  /** The keys of the `can` route rules that cover all of its paths. */
  rules: string[]
  /** Whether its file enforces something. Never true of a cached handler, and neither is `skips`. */
  checks: boolean
  /** Whether its file calls `skipAuthorization`. */
  skips: boolean
  /** Whether `requireAuthorization.except` covers all of its paths. */
  excepted: boolean
  cached: boolean
  parsed: boolean
}

export interface GuardsReply {
  guards: FoundGuard[]
  handlers: ListedHandler[]
  /** Files that could not be read or parsed. */
  skipped: string[]
  permissions: MatrixOptions['permissions']
  hasPolicy: boolean
  hasCanFunction: boolean
}

/** `masks` has a line of words for each mask, or none if every field is covered. */
export type PolicyCell = MatrixCell & { masks: string[] }

export interface PolicyRow extends RowOf<PolicyCell> {
  /** Whether any column could pass for some record, and for all. */
  passable: { some: boolean, all: boolean }
}

/** `roles` and `rows` are absent for a policy that is a function. */
export interface PolicyReply {
  roles?: string[]
  rows?: PolicyRow[]
}

export interface ExplainQuestion {
  /** Absent for the user of this request, and null for a guest. */
  subject?: unknown
  action: string
  resource: string
  record?: object
  scope?: string
  environment?: object
}

export interface ExplainReply {
  who: string
  scope?: string
  decision: Pick<Decision, 'allowed' | 'code' | 'reason' | 'rule'>
  /** Absent if the policy's checker has no `explain`, as is `headline`. */
  rules?: RuleTrace[]
  headline?: string
}
