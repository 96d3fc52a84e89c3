import { isText } from '../../core/internal'
import { decode, fold, withoutQuery } from '../../shared/paths'

/** A request's path as it was sent, and the parameters that its router found in it. */
export interface Route {
  readonly path: string
  readonly params: Readonly<Record<string, unknown>> | undefined
  /** The guard is on a mount, so the rest of the path may hold parameters that it has not been given. */
  readonly isMount?: boolean
}

/** The same for `salesReport`, `sales-reports` and `team:sales_report`. */
function stemOf(name: string): string {
  const word = fold(name.split(/[.:]/).at(-1)!).replace(/[\s_-]/g, '')
  return word.replace(/ies$/, 'y').replace(/e?s?$/, '')
}

/** Whether a segment is this parameter, perhaps with a suffix, as in `:name.json`. */
const holds = (segment: string, value: unknown): boolean =>
  [value].flat().some(part => isText(part) && segment.startsWith(part) && !/^\w/.test(segment.slice(part.length)))

/**
 * Whether the route's `id` belongs to something else than `resource`, as in `/posts/:id/comments/:commentId` for
 * comments. It goes by values, since no framework tells the whole pattern of a route below a mount.
 */
export function hasAnothersId({ path, params = {}, isMount }: Route, resource: string): boolean {
  const { id, ...others } = params
  const segments = withoutQuery(path).split('/').filter(Boolean).map(decode)
  const stem = stemOf(resource)
  const isOwnId = (name: string): boolean => /id$/i.test(name) && stemOf(name.slice(0, -2)) === stem
  if (Object.entries(others).some(([name, value]) => isOwnId(name) && value !== undefined && value !== id)) return true

  const placeOfId = segments.findIndex(segment => holds(segment, id))
  function mayBeParameter(segment: string, place: number): boolean {
    return (isMount && place > placeOfId) || Object.values(others).some(value => holds(segment, value))
  }
  const followsName = (place: number): boolean => place > 0 && stemOf(segments[place - 1]!) === stem
  return segments.some((segment, place) => followsName(place) && segment !== id && mayBeParameter(segment, place))
}
