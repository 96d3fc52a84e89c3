import type { Checker, ConditionNode } from '../core'
import { ALWAYS, NEVER, PARTS, createPolicy, describeTerm, expandRoles, join, not } from '../core/internal'
import type { CorePolicy, PolicyParts, Rule, Term, UntypedAccess } from '../core/internal'
import type { Catalog } from '../iam/internal'
import { ROLES, SCOPE, listAt, subjectInScope } from '../iam/internal'
import { describeList, mapTerms, openTerm, wordsOf } from './open-terms'

/** What is left to ask for one kind of subject. */
export type Column = (action: string, resource: string) => ConditionNode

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
    const isKnown = !term.from || term.from === 'request' || isFixed(term)
    return isKnown ? term : openTerm(name(term))
  }
  const rules = parts.rules.map(rule => ({ ...rule, condition: mapTerms(rule.condition, open) }))
  return createPolicy({ ...parts, rules })
}

const ofSubject = (term: Term): boolean => term.from === 'subject'

function columnOf(checker: Checker<UntypedAccess>): Column {
  return (action, resource) => {
    const plan = checker.plan(action, resource)
    if (plan.kind === 'where') return plan.condition
    return plan.kind === 'always' ? ALWAYS : NEVER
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
  return (action, resource) => {
    const usual = elsewhere(action, resource)
    const special = scoped.map(([scope, column]) => [scopeIs(scope), column(action, resource)] as const)
      .filter(([, condition]) => wordsOf(condition) !== wordsOf(usual))
    const inSpecialScopes = special.map(both => join('and', both))
    const inOtherScopes = join('and', [...special.map(([here]) => not(here)), usual])
    return join('or', [...inSpecialScopes, inOtherScopes])
  }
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
      if ([...catalog.corrupt.values()].includes(error as never)) return () => NEVER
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
