import { expandRoles } from '../rules/roles'
import type { RoleGraph } from '../rules/roles'
import type { PolicyRuleSet, RuleIndex } from './rule-index'

/** A node of a trie over role names. */
interface Branch {
  readonly roles: readonly string[]
  readonly next: Map<string, Branch>
  ruleSet: PolicyRuleSet | undefined
}

const MAX_BRANCHES = 4096

/** A subject with more roles gets a rule set of its own, which keeps the cost linear. */
const MAX_DEPTH = 32

const branchOf = (roles: readonly string[]): Branch => ({ roles, next: new Map(), ruleSet: undefined })

/**
 * Returns a function that gives subjects with the same roles the same rule set.
 * For speed it walks a trie, which takes one lookup a role and builds no key.
 */
export function ruleSetsByRole(index: RuleIndex, graph: RoleGraph): (roles: readonly string[]) => PolicyRuleSet {
  const create = (roles: readonly string[]): PolicyRuleSet => index.ruleSetFor(expandRoles(graph, roles))
  let root = branchOf([])
  let branches = 0

  return (roles) => {
    if (branches > MAX_BRANCHES) {
      root = branchOf([])
      branches = 0
    }
    let branch = root
    for (const role of roles) {
      let next = branch.next.get(role)
      if (!next) {
        if (!graph.has(role)) continue
        if (branch.roles.length > MAX_DEPTH) return create(roles)
        next = branchOf([...branch.roles, role])
        branch.next.set(role, next)
        branches++
      }
      branch = next
    }
    branch.ruleSet ??= create(branch.roles)
    return branch.ruleSet
  }
}
