import { forbiddenFields } from '../../core'
import type { ConditionNode, Mask } from '../../core'
import { ALWAYS, FALSE, NEVER, getOrCreate, isRecord, patternsOf, uniteMasks } from '../../core/internal'
import type { Rule } from '../../core/internal'
import type { Catalog, ScopedSubject } from '../catalog/catalog'
import { roleIn } from '../catalog/layers'
import { lowerRole } from '../catalog/lower'
import { strictRole } from '../catalog/strict'
import { comparable, forSubject } from './conditions'
import { implies } from './implication'
import type { Budget } from './implication'

/** Every action of one list on every resource of another. */
export type Names = Pick<Rule, 'actions' | 'resources'>

/** A role's own permissions, as the core has them. */
export function rulesOfRole(catalog: Catalog, id: string): Rule[] {
  const role = roleIn(catalog, id)
  return role ? lowerRole(catalog.strict ? strictRole(role) : role, catalog.options.widen) : []
}

/** The fields that a mask grants, in the shape of a change to them all. */
function fieldsOf(mask: Mask): object {
  const granted = Object.entries(mask).filter(([, grant]) => grant)
  return Object.fromEntries(granted.map(([field, grant]) => [field, isRecord(grant) ? fieldsOf(grant as Mask) : grant]))
}

/** No mask means every field. */
function coversMask(held: readonly (Mask | undefined)[], wanted: Mask | undefined): boolean {
  if (held.includes(undefined)) return true
  return !!wanted && !forbiddenFields(fieldsOf(wanted), uniteMasks(held as Mask[])).length
}

const branchesOf = (condition: ConditionNode): readonly ConditionNode[] => condition.op === 'or' ? condition.of : [condition]

/** The permissions of one subject's roles in one tenant. */
export class Holdings {
  /** By resource pattern, and then action pattern. */
  readonly #grants = new Map<string, Map<string, Rule[]>>()

  constructor(catalog: Catalog, scope: string, holder: ScopedSubject) {
    for (const rule of holder.subject!.roles.flatMap(id => rulesOfRole(catalog, id))) {
      if (forSubject(rule.condition, holder, catalog, FALSE) === NEVER) continue
      this.#add({ ...rule, condition: comparable(rule.condition, catalog, scope) })
    }
  }

  /** Whether they hold all that a permission grants. Its condition comes from `comparable`. */
  covers(wanted: Names & Pick<Rule, 'condition' | 'readMask' | 'writeMask'>, budget: Budget): boolean {
    const coversBranch = (grants: readonly Rule[], branch: ConditionNode): boolean => {
      const holding = grants.filter(grant => implies(branch, grant.condition, budget))
      return holding.length > 0
        && coversMask(holding.map(grant => grant.readMask), wanted.readMask)
        && coversMask(holding.map(grant => grant.writeMask), wanted.writeMask)
    }
    return wanted.resources.every(resource => wanted.actions.every((action) => {
      const grants = this.#grantsOver(action, resource)
      return branchesOf(wanted.condition).every(branch => coversBranch(grants, branch))
    }))
  }

  /** Whether they hold these with no condition and no mask. */
  coversUnconditionally({ actions, resources }: Names, budget: Budget): boolean {
    return this.covers({ actions, resources, condition: ALWAYS }, budget)
  }

  #add(grant: Rule): void {
    for (const resource of grant.resources) {
      const byAction = getOrCreate(this.#grants, resource, () => new Map<string, Rule[]>())
      for (const action of grant.actions) getOrCreate(byAction, action, () => []).push(grant)
    }
  }

  /** A pattern is covered by itself and by the wildcards above it, as a name is. */
  #grantsOver(action: string, resource: string): Rule[] {
    const actions = patternsOf(action)
    return patternsOf(resource)
      .flatMap(pattern => this.#grants.get(pattern) ?? [])
      .flatMap(byAction => actions.flatMap(pattern => byAction.get(pattern) ?? []))
  }
}
