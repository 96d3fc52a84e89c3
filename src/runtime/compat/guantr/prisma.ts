import { abandon, isList, isThenable, kindName, refuse } from '../../core/internal'
import { toPrismaWhere } from '../../filters/prisma/index'
import type {
  PrismaModel, PrismaModelOptions, PrismaModelWhere, PrismaWhere, PrismaWhereOptions,
} from '../../filters/prisma/index'
import { checkerOver } from '../clauses'
import { readsContext } from './conditions'
import { clauseOf, expectRules } from './rules'
import type { GuantrAnyRule } from './types'

const fail: (problem: string) => never = problem => refuse('unsupported-filter', 'prisma(rules)', problem)

/**
 * A Prisma `where` for exactly the rows that these rules allow. Give it the result of
 * `await guantr.relatedRulesFor(action, resource, { applyConditionContextualOperands: true })`.
 */
export function prisma<Model extends PrismaModel>(
  rules: readonly GuantrAnyRule[], options: PrismaModelOptions<Model>,
): PrismaModelWhere<Model>
export function prisma(rules: readonly GuantrAnyRule[], options?: PrismaWhereOptions): PrismaWhere
export function prisma(rules: readonly GuantrAnyRule[], options?: object): PrismaWhere {
  abandon(rules)
  if (!isList(rules)) {
    const got = isThenable(rules) ? 'a promise. Await relatedRulesFor() first' : kindName(rules)
    fail(`expected a list of rules, but got ${got}.`)
  }
  const differsFromFirst = ({ action, resource }: GuantrAnyRule): boolean =>
    action !== rules[0]!.action || resource !== rules[0]!.resource
  if (expectRules(rules, 'prisma(rules)').some(differsFromFirst)) {
    fail('these rules are for several actions or resources. Take them from relatedRulesFor(action, resource).')
  }
  const clauses = rules.map((rule, i) => clauseOf(rule, i))
  const unbound = clauses.find(clause => readsContext(clause.condition))
  if (unbound) {
    fail(
      `${unbound.id} reads the context. Give relatedRulesFor() the option { applyConditionContextualOperands: true }. `
      + 'For a "$ctx." key, filter by the plan() of toChecker().',
    )
  }
  return toPrismaWhere(checkerOver(clauses).plan('filter', 'rows'), options)
}
