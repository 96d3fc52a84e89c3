import { didYouMean } from '../base/nearest'

const MAX_ROLE_DEPTH = 64

/** Each role's parents. */
export type RoleGraph = Pick<ReadonlyMap<string, readonly string[]>, 'has' | 'get' | 'size'> & { keys: () => Iterable<string> }

export interface RoleProblem {
  code: 'unknown-role' | 'role-cycle' | 'limit-exceeded'
  role: string
  message: string
  /** A sentence to append. It searches every role, so ask for few. */
  hint?: () => string
}

/** The named roles and all that they inherit. A role that the graph lacks, or that `admit` rejects, brings nothing. */
export function expandRoles(graph: RoleGraph, names: Iterable<string>, admit?: (role: string) => boolean): Set<string> {
  const held = new Set<string>()
  function hold(role: string): void {
    if (graph.has(role) && (!admit || admit(role))) held.add(role)
  }
  for (const name of names) hold(name)
  // A set visits what is added while it is being walked.
  for (const role of held) graph.get(role)!.forEach(hold)
  return held
}

function unknownParent(graph: RoleGraph, role: string, parent: string): RoleProblem {
  const hint = (): string => didYouMean(parent, [...graph.keys()].filter(name => name !== role))
  return { code: 'unknown-role', role, message: `Role "${role}" inherits "${parent}", which is not a role.`, hint }
}

function tooDeep(role: string): RoleProblem {
  const message = `Role "${role}" is more than ${MAX_ROLE_DEPTH} parents deep, which is the limit. `
    + 'Inherit from a role nearer the top.'
  return { code: 'limit-exceeded', role, message }
}

/** Unknown parents, cycles and chains that are too deep, in these roles and their ancestors. */
export function* findRoleProblems(graph: RoleGraph, roles: Iterable<string> = graph.keys()): Generator<RoleProblem> {
  const depths = new Map<string, number>()
  const trail: string[] = []

  function* measure(role: string): Generator<RoleProblem, number> {
    if (depths.has(role)) return depths.get(role)!
    if (trail.includes(role)) {
      const cycle = [...trail.slice(trail.indexOf(role)), role].join(' → ')
      yield { code: 'role-cycle', role, message: `Roles inherit in a cycle: ${cycle}. Remove one of these links.` }
      return 0
    }
    if (trail.length > MAX_ROLE_DEPTH) return 0

    let depth = 0
    trail.push(role)
    for (const parent of graph.get(role)!) {
      if (graph.has(parent)) depth = Math.max(depth, 1 + (yield* measure(parent)))
      else yield unknownParent(graph, role, parent)
    }
    trail.pop()
    depths.set(role, depth)
    return depth
  }

  for (const role of roles) {
    const depth = yield* measure(role)
    if (depth > MAX_ROLE_DEPTH) yield tooDeep(role)
  }
}
