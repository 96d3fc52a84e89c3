import { concat, getOrCreate } from '../base/values'
import { patternsOf } from '../rules/names'
import type { Rule } from '../rules/rule'

/** Positions in the list of rules, by resource pattern and then action pattern. */
type ByName = Map<string, Map<string, number[]>>

/** The rules of one role, or those for everybody. */
interface Group {
  readonly positions: number[]
  /** Made when a holder first asks. */
  byName?: ByName
}

/** Finds rules in the order they were written. It looks only at those for everybody and of the roles that it is given. */
export class RulesByRole {
  readonly #rules: readonly Rule[]
  readonly #groups = new Map<string | undefined, Group>()

  constructor(rules: readonly Rule[]) {
    this.#rules = rules
    rules.forEach(({ role }, position) => getOrCreate(this.#groups, role, () => ({ positions: [] })).positions.push(position))
  }

  all(roles: Iterable<string>): Rule[] {
    return this.#inOrder(concat(this.#groupsOf(roles).map(group => group.positions)))
  }

  matching(roles: Iterable<string>, action: string, resource: string): Rule[] {
    const actions = patternsOf(action)
    const resources = patternsOf(resource)
    const positions = this.#groupsOf(roles)
      .map(group => this.#byName(group))
      .flatMap(byName => resources.flatMap(pattern => byName.get(pattern) ?? []))
      .flatMap(byAction => actions.flatMap(pattern => byAction.get(pattern) ?? []))
    return this.#inOrder([...new Set(positions)])
  }

  #groupsOf(roles: Iterable<string>): Group[] {
    return [undefined, ...roles].flatMap(role => this.#groups.get(role) ?? [])
  }

  #inOrder(positions: number[]): Rule[] {
    return positions.sort((a, b) => a - b).map(position => this.#rules[position]!)
  }

  #byName(group: Group): ByName {
    if (group.byName) return group.byName
    group.byName = new Map()
    for (const position of group.positions) this.#add(group.byName, position)
    return group.byName
  }

  #add(byName: ByName, position: number): void {
    const { actions, resources } = this.#rules[position]!
    for (const resource of resources) {
      const byAction = getOrCreate(byName, resource, () => new Map<string, number[]>())
      for (const action of actions) {
        const positions = byAction.get(action)
        // For memory: a literal has room for just one position, which is what most lists hold.
        if (positions) positions.push(position)
        else byAction.set(action, [position])
      }
    }
  }
}
