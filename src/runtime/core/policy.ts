import { createChecker } from './checker'
import { AccessError, report } from './base/errors'
import type { Reporter } from './base/errors'
import { explain } from './decisions/explain'
import { expandRoles } from './rules/roles'
import type { RoleGraph } from './rules/roles'
import { createIndex, createView } from './decisions/rule-index'
import type { Rule, RuleIndex, View } from './decisions/rule-index'
import { Seat } from './decisions/seat'
import type { Checker, CheckerOptions, Policy, UntypedAccess } from './types'
import { isList, isRecord, isText, readKey } from './base/values'

/** What every front end lowers to. */
export interface PolicyParts {
  readonly rules: readonly Rule[]
  /** Without it, a subject's `roles` and `scopedRoles` are fields like any other. */
  readonly roles?: RoleGraph
  readonly schemas?: RuleIndex['schemas']
  readonly onError?: Reporter
}

/** Lets tools read the rules behind a policy. */
export const PARTS: unique symbol = Symbol.for('nuxt-can.policy')

export type CorePolicy = Policy<UntypedAccess> & { readonly [PARTS]: PolicyParts }

/** A trie over role names: finding a subject's view takes one lookup a role, and builds no key. */
interface Branch {
  readonly names: readonly string[]
  readonly next: Map<string, Branch>
  view: View | undefined
}

const MAX_BRANCHES = 4096
const NONE: readonly unknown[] = []

const branchOf = (names: readonly string[]): Branch => ({ names, next: new Map(), view: undefined })

/** The roles that a subject holds in a scope. Throws on a malformed one, since a role that is missed could hold a deny. */
function rolesOf(subject: unknown, scope: unknown, graph: RoleGraph | undefined): readonly unknown[] {
  if (scope !== undefined && !isText(scope)) throw new TypeError('scope must be text.')
  if (subject === null) return []
  if (!isRecord(subject)) throw new TypeError('A subject must be an object, or null for a guest. Is an await missing?')
  if (!graph) return []
  // Named reads are the fast ones, and are right unless Object.prototype has these names.
  const plain = !('roles' in Object.prototype || 'scopedRoles' in Object.prototype)
  const roles = (plain ? subject.roles : readKey(subject, 'roles')) ?? NONE
  const scoped = (plain ? subject.scopedRoles : readKey(subject, 'scopedRoles')) ?? NONE
  if (!isList(roles) || !roles.every(isText)) throw new TypeError('roles must be a list of role names.')
  if (!isList(scoped)) throw new TypeError('scopedRoles must be a list of { role, scope }.')
  if (!scoped.length) return roles
  return roles.concat(scoped.flatMap((entry) => {
    if (!isRecord(entry) || !isText(entry.role) || !isText(entry.scope ?? '')) throw new TypeError('scopedRoles must be a list of { role, scope }, both text.')
    return scope !== undefined && entry.scope === scope ? [entry.role] : []
  }))
}

export function createPolicy(parts: PolicyParts): CorePolicy {
  const { roles: graph = new Map() } = parts
  const onError: Reporter = error => report(parts.onError, error)
  const index = createIndex(parts.rules, parts.schemas)
  let root = branchOf([])
  let branches = 0

  function viewOf(roles: readonly string[]): View {
    if (branches > MAX_BRANCHES) [root, branches] = [branchOf([]), 0]
    let branch = root
    for (let i = 0; i < roles.length; i++) {
      const role = roles[i]!
      let next = branch.next.get(role)
      if (!next) {
        if (!graph.has(role)) continue
        // A subject with very many roles gets a view of its own, which keeps the cost linear.
        if (branch.names.length > 32) return createView(index, expandRoles(graph, roles))
        branch.next.set(role, next = branchOf([...branch.names, role]))
        branches++
      }
      branch = next
    }
    return branch.view ??= createView(index, expandRoles(graph, branch.names))
  }

  function checkerFor(given: object | null | undefined, options?: CheckerOptions<UntypedAccess>): Checker<UntypedAccess> {
    const subject = given ?? null
    const scope = options?.scope ?? undefined
    const environment = options?.environment ?? undefined
    let view: View
    try {
      if (environment !== undefined && !isRecord(environment)) throw new TypeError('environment must be an object. Is an await missing?')
      view = viewOf(rolesOf(subject, scope, parts.roles) as string[])
    }
    catch (cause) {
      onError(new AccessError('invalid-subject', `Everything is refused for this subject. ${(cause as Error)?.message}`, { cause }))
      view = createView(createIndex([]))
    }
    const seat = new Seat(view, subject, environment, onError)
    return createChecker(seat, seat, scope, subject === null, (action: string, resource: string, record?: unknown) => explain(seat, action, resource, record))
  }

  return { for: checkerFor, [PARTS]: parts }
}
