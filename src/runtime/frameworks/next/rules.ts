import { checkKeys, isList, isText, kindName, refuse } from '../../core/internal'
import { decode, patternOf, readingsOf } from '../../shared/paths'
import { expectNames } from '../guard/options'

export interface PathRule<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  /** Text that the path starts with, or a regular expression. Case and percent-encoding make no difference. */
  pattern: string | RegExp
  resource: TResource
  /** Default: the method's entry in `METHOD_ACTION_MAP`. */
  action?: TAction
  scope?: TScope
}

interface Spellings {
  /** As sent, and decoded. */
  written: string[]
  /** Every reading, in lower case and with no slash at its end. */
  folded: string[]
}

function testOf(pattern: unknown, place: string): (spellings: Spellings) => boolean {
  if (pattern instanceof RegExp) {
    // With `g` or `y`, a search starts where the last one ended, and every second request would pass.
    const flags = pattern.flags.replace(/[gy]/g, '')
    const [exact, loose] = [new RegExp(pattern, flags), new RegExp(pattern, `${flags.replace('i', '')}i`)]
    return ({ written, folded }) =>
      written.some(path => exact.test(path) || loose.test(path)) || folded.some(path => loose.test(path))
  }
  // Text in the syntax of Next's `matcher` would match no path, and guard nothing.
  if (!isText(pattern) || !/^\/[^*?#()[\]]*$/.test(pattern) || pattern.includes('/:')) {
    refuse(
      'invalid-input',
      place,
      'pattern must be the plain start of a path, such as "/api/posts", or a regular expression, '
      + `but got ${kindName(pattern)}.`,
    )
  }
  const prefix = patternOf(pattern).map(segment => `/${segment}`).join('') + (pattern.endsWith('/') ? '/' : '')
  return ({ folded }) => folded.some(path => `${path}/`.startsWith(prefix))
}

/** Gives a function that finds every rule which matches any reading of any of a request's paths. */
export function compileRules<TRule extends PathRule>(rules: readonly TRule[]): (paths: readonly string[]) => TRule[] {
  if (!isList(rules as unknown) || !rules.length) {
    refuse(
      'invalid-input',
      'createNextMiddleware()',
      `rules must be a list of one or more { pattern, resource }, but got ${kindName(rules)}.`,
    )
  }
  const compiled = Array.from(rules, (rule, i) => {
    const place = `createNextMiddleware() rules[${i}]`
    checkKeys(rule, ['pattern', 'resource', 'action', 'scope'], 'invalid-input', place)
    expectNames(place, { resource: rule.resource }, { action: rule.action, scope: rule.scope })
    return { rule: { ...rule }, test: testOf(rule.pattern, place) }
  })
  return (paths) => {
    const written = [...new Set(paths.flatMap(path => [path, decode(path)]))]
    const folded = [...new Set(paths.flatMap(readingsOf).map(segments => `/${segments.join('/')}`))]
    return compiled.filter(({ test }) => test({ written, folded })).map(({ rule }) => rule)
  }
}
