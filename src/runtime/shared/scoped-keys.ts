// The keys of route rules that name the scope's parameter, such as `/orgs/:org/**`.
import { ANY } from './page-paths'
import { patternsOfRule } from './route-rules'
import type { RouteRules } from './route-rules'

export interface ScopedKey {
  route: string
  pattern: string[]
  /** The segment that holds the scope. */
  index: number
  /** Whether the parameter takes the rest of the path. */
  takesRest: boolean
}

/** Whether a segment of a handler's route, or of a rule's key, is this parameter. */
function isParam(segment: string, param: string): boolean {
  return /^(?:\*\*)?:([\w-]+)[?+*]?$/.exec(segment)?.[1] === param
}

/** The keys of the rules that guard a request or answer it. */
export function enforcingKeys(routeRules: Record<string, RouteRules | undefined> = {}): string[] {
  return Object.entries(routeRules)
    .filter(([, rules]) => rules?.can || rules?.proxy || rules?.redirect)
    .map(([route]) => route)
}

function scopedKeysOf(route: string, param: string): ScopedKey[] {
  const segments = route.split('/')
  const own = segments.find(segment => isParam(segment, param))
  if (!own) return []
  const takesRest = /[*+]/.test(own)
  const marked = segments.with(segments.indexOf(own), takesRest ? `${ANY}/**` : ANY).join('/')
  return patternsOfRule(marked).map((pattern) => {
    const index = pattern.indexOf(ANY)
    return { route, pattern: pattern.with(index, '*'), index, takesRest }
  })
}

export function scopedKeys(routes: readonly string[], param: string): ScopedKey[] {
  return [...new Set(routes)].flatMap(route => scopedKeysOf(route, param))
}
