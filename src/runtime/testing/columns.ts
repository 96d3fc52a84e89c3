import type { ConditionNode } from '../core'
import {
  ALWAYS, NEVER, PARTS, createPolicy, describeTerm, expandRoles, join, not, readSnapshot, simplify, snapshotContext,
} from '../core/internal'
import type { CorePolicy, PolicyParts, Rule, Term, UntypedChecker } from '../core/internal'
import type { Catalog } from '../iam/internal'
import { ROLES, SCOPE, listAt, subjectInScope } from '../iam/internal'
import { describeList, mapTerms, openTerm, wordsOf } from './open-terms'

export type Allow = Pick<Rule, 'condition' | 'readMask' | 'writeMask'>

/** One kind of subject. */
export interface Column {
  /** What is left to ask. */
  condition: (action: string, resource: string) => ConditionNode
  /** The allows that could hold, each with what is left of its own condition. */
  allows: (action: string, resource: string) => Allow[]
}

const REFUSED: Column = { condition: () => NEVER, allows: () => [] }

export interface Columns {
  rules: readonly Rule[]
  guest: Column
  signedIn: Column
  roles: [name: string, column: Column][]
}

/** The same policy, whose plans leave open every reference that the column does not fix. */
function opened(
  parts: PolicyParts,
  isFixed: (term: Term) => boolean,
  name: (term: Term) => string = describeTerm,
): CorePolicy {
  function open(term: Term): Term {
    const isKnown = !term.from || term.from === 'request' || term.from === 'record' || isFixed(term)
    return isKnown ? term : openTerm(name(term))
  }
  const rules = parts.rules.map(rule => ({ ...rule, condition: mapTerms(rule.condition, open) }))
  return createPolicy({ ...parts, rules })
}

const ofSubject = (term: Term): boolean => term.from === 'subject'

function columnOf(checker: UntypedChecker): Column {
  let snapshot: ReturnType<typeof snapshotContext> | undefined
  return {
    condition(action, resource) {
      const plan = checker.plan(action, resource)
      if (plan.kind === 'where') return plan.condition
      return plan.kind === 'always' ? ALWAYS : NEVER
    },
    // A plan joins the rules and drops their masks. A snapshot keeps both.
    allows(action, resource) {
      snapshot ??= snapshotContext(readSnapshot(checker.snapshot()))
      const rules = snapshot.ruleSet.match(action, resource).rules.map(({ rule }) => rule)
      // Constants are told by identity, which they have lost on the way.
      return rules.filter(rule => rule.effect === 'allow').map(rule => ({ ...rule, condition: simplify(rule.condition) }))
    },
  }
}

export function policyColumns(parts: PolicyParts): Columns {
  const policy = opened(parts, () => false)
  const holding = (...roles: string[]): Column => columnOf(policy.for({ id: '', roles }))
  return {
    rules: parts.rules,
    guest: columnOf(opened(parts, ofSubject).for(null)),
    signedIn: holding(),
    roles: [...parts.roles?.keys() ?? []].map(role => [role, holding(role)]),
  }
}

/** One column out of those of some scopes, and that of every other scope. */
function byScope(scoped: [scope: string, column: Column][], elsewhere: Column): Column {
  const scopeIs = (scope: string): ConditionNode => ({ op: 'eq', field: openTerm('scope'), operand: { value: scope } })

  function condition(action: string, resource: string): ConditionNode {
    const usual = elsewhere.condition(action, resource)
    const special = scoped.map(([scope, column]) => [scopeIs(scope), column.condition(action, resource)] as const)
      .filter(([, condition]) => wordsOf(condition) !== wordsOf(usual))
    const inSpecialScopes = special.map(both => join('and', both))
    const inOtherScopes = join('and', [...special.map(([here]) => not(here)), usual])
    return join('or', [...inSpecialScopes, inOtherScopes])
  }

  function allows(action: string, resource: string): Allow[] {
    const keyOf = (allow: Allow): string => JSON.stringify([wordsOf(allow.condition), allow.readMask, allow.writeMask])
    const usual = elsewhere.allows(action, resource)
    const known = new Set(usual.map(keyOf))
    const special = scoped.flatMap(([scope, column]) => column.allows(action, resource)
      .filter(allow => !known.has(keyOf(allow)))
      .map(allow => ({ ...allow, condition: join('and', [scopeIs(scope), allow.condition]) })))
    return [...usual, ...special]
  }
  return { condition, allows }
}

export function catalogColumns(catalog: Catalog): Columns {
  const parts = catalog.core[PARTS]
  function name(term: Term): string {
    const list = listAt(term, catalog.usage)
    if (list) return describeList(list.map(item => item.from ? openTerm(name(item)) : item))
    return term === SCOPE ? 'scope' : describeTerm(term)
  }
  // Policies pick their roles through `subject.roles`, which is the one thing that a column knows.
  const anywhere = opened(parts, term => term === ROLES, name)
  const inScope = opened(parts, term => term === ROLES || term === SCOPE, name)

  function holding(roles: string[], scope?: string): Column {
    try {
      const holder = { id: '', roles, scopedRoles: [], attributes: {} }
      const { subject, environment } = subjectInScope(catalog, holder, scope, undefined)
      return columnOf((scope === undefined ? anywhere : inScope).for(subject, { environment }))
    }
    catch (error) {
      // The engine has reported the corrupt role, and refuses its holders.
      if ([...catalog.corrupt.values()].includes(error as never)) return REFUSED
      throw error
    }
  }
  function columnFor(role: string): Column {
    const held = [...expandRoles(catalog.graph, [role])]
    const scopes = new Set(held.flatMap(id => catalog.roles.get(id)?.scope ?? []))
    return byScope([...scopes].sort().map(scope => [scope, holding([role], scope)]), holding([role]))
  }
  return {
    rules: parts.rules,
    guest: columnOf(opened(parts, ofSubject, name).for(subjectInScope(catalog, null, undefined, undefined).subject)),
    signedIn: holding([]),
    // A store lists its roles in any order, and a snapshot needs one: the roles that inherit least come first.
    roles: [...catalog.graph.keys()].sort().map(role => [role, expandRoles(catalog.graph, [role]).size] as const)
      .sort((a, b) => a[1] - b[1]).map(([role]) => [role, columnFor(role)]),
  }
}
