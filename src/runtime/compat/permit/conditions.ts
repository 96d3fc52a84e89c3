import {
  ALWAYS, NEVER, UNDECIDED, expandRoles, isRecord, isText, isTextList, isTextLists, isThenable, join, kindName,
  lowerComparison, not as negated, readPath, refuse,
} from '../../core/internal'
import type { RoleGraph } from '../../core/internal'
import { constantOf, evaluateNow } from '../clauses'
import type { Loose } from '../loose'
import { conditionFrom, lowerCondition, ruleFrom } from './lower'
import type { Lower } from './lower'
import type { ConditionFn, PolicyFn, RoleHierarchy } from './types'

/** A rule that always allows. */
export function allow<
  TContext,
  TAction extends string = string,
  TResource = unknown,
>(): PolicyFn<TContext, TAction, TResource> {
  return ruleFrom(() => ALWAYS)
}

/** A rule that always refuses. */
export function deny<
  TContext,
  TAction extends string = string,
  TResource = unknown,
>(): PolicyFn<TContext, TAction, TResource> {
  return ruleFrom(() => NEVER)
}

/** A rule that allows when the condition is true. */
export function when<TContext, TAction extends string = string, TResource = unknown>(
  condition: ConditionFn<TContext, TAction, TResource>,
): PolicyFn<TContext, TAction, TResource> {
  return ruleFrom(lowerCondition(condition, 'when()'))
}

function joined(op: 'and' | 'or', conditions: readonly unknown[]): Lower {
  const parts = conditions.map((condition, i) => lowerCondition(condition, `${op}(), condition ${i + 1}`))
  const decisive = op === 'and' ? NEVER : ALWAYS
  return (question) => {
    const nodes = []
    // Some parts run as they are lowered, and an earlier one may be there to guard them.
    for (let i = 0; i < parts.length && nodes.at(-1) !== decisive; i++) nodes.push(parts[i]!(question))
    return join(op, nodes)
  }
}

/** True when every condition is. */
export function and<TContext, TAction extends string = string, TResource = unknown>(
  ...conditions: ConditionFn<TContext, TAction, TResource>[]
): ConditionFn<TContext, TAction, TResource> {
  return conditionFrom(joined('and', conditions))
}

/** True when some condition is. */
export function or<TContext, TAction extends string = string, TResource = unknown>(
  ...conditions: ConditionFn<TContext, TAction, TResource>[]
): ConditionFn<TContext, TAction, TResource> {
  return conditionFrom(joined('or', conditions))
}

/** True when the condition is false. One that throws or is async is neither. */
export function not<TContext, TAction extends string = string, TResource = unknown>(
  condition: ConditionFn<TContext, TAction, TResource>,
): ConditionFn<TContext, TAction, TResource> {
  const inner = lowerCondition(condition, 'not()')
  return conditionFrom(question => negated(inner(question)))
}

/** True when a top-level key of the context equals a scalar or null. */
export function has<
  TContext = Loose,
  K extends keyof TContext = keyof TContext,
  TAction extends string = string,
  TResource = unknown,
>(
  key: K,
  value: TContext[K],
): ConditionFn<TContext, TAction, TResource> {
  const node = lowerComparison('eq', { path: [key as string] }, { value })
  if (node === UNDECIDED) {
    refuse(
      'invalid-condition',
      `has(${kindName(key)})`,
      `expected a string, number, boolean, date or null, but got ${kindName(value)}. `
      + 'Compare anything else in a function.',
    )
  }
  return conditionFrom(({ context, rule }) => isRecord(context) ? constantOf(node, rule, context) : UNDECIDED)
}

function rolesIn(context: unknown): readonly string[] {
  if (!isRecord(context) || isThenable(context.user)) {
    throw new TypeError('hasRole() needs a context that is an object. Is an await missing?')
  }
  const roles = [readPath(context, ['role']) ?? readPath(context, ['user', 'role']) ?? []].flat()
  if (!roles.every(isText)) {
    throw new TypeError('hasRole() reads context.role, else context.user.role: a name or a list of names.')
  }
  return roles
}

/** A role that is only inherited, or is one of `others`, inherits nothing. */
function graphOf(hierarchy: unknown, others: readonly string[], place: string): RoleGraph {
  if (!isTextLists(hierarchy)) {
    const problem = 'a hierarchy gives each role a list of those it inherits, such as { admin: [\'member\'] }.'
    refuse('invalid-role', place, problem)
  }
  const entries = Object.entries(hierarchy as Record<string, string[]>)
  const named = [...others, ...entries.flatMap(([, inherited]) => inherited)]
  return new Map([...named.map((name): [string, string[]] => [name, []]), ...entries])
}

/** True when `context.role`, else `context.user.role`, is this role or inherits it. Either may be a list. */
export function hasRole<TContext, TAction extends string = string, TResource = unknown>(
  role: string,
  hierarchy: RoleHierarchy = {},
): ConditionFn<TContext, TAction, TResource> {
  if (!isText(role)) refuse('invalid-role', 'hasRole()', `expected the name of a role, but got ${kindName(role)}.`)
  const graph = graphOf(hierarchy, [role], 'hasRole()')
  return conditionFrom(({ context, rule }) => evaluateNow(() => expandRoles(graph, rolesIn(context)).has(role), rule))
}

/** These roles, and all that they inherit. */
export function collectInheritedRoles<TRole extends string>(
  roles: readonly TRole[],
  hierarchy: RoleHierarchy<TRole>,
): Set<TRole> {
  if (!isTextList(roles)) {
    refuse('invalid-role', 'collectInheritedRoles()', `expected a list of names, but got ${kindName(roles)}.`)
  }
  return expandRoles(graphOf(hierarchy, roles, 'collectInheritedRoles()'), roles) as Set<TRole>
}
