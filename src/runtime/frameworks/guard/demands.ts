import { checkKeys, isRecord, isText, kindName, refuse } from '../../core/internal'
import { decode, fold, readingsOf } from '../../shared/paths'
import { hasAnothersId } from './route-id'
import type { Route } from './route-id'
import type { Demand, GuardedResource, InferringOptions, NamedOptions, Target } from './types'

/** The action that each HTTP method stands for. A guard refuses any other method, unless it is told the action. */
export const METHOD_ACTION_MAP: Readonly<Record<string, 'read' | 'create' | 'update' | 'delete'>> = Object.freeze(
  Object.assign(Object.create(null), {
    GET: 'read', HEAD: 'read', OPTIONS: 'read', POST: 'create', PUT: 'update', PATCH: 'update', DELETE: 'delete',
  }),
)

/**
 * Reads `/type/id` as a router decodes its parameters.
 * Gives nothing if a file server or a proxy could read another type.
 */
export function resourceAt(path: string): GuardedResource | undefined {
  try {
    const [type, id] = path.split('/').filter(Boolean).slice(0, 2).map(decodeURIComponent)
    const agreed = readingsOf(path).every(segments => segments.find(Boolean) === (type && fold(type)))
    return agreed ? { type: type ?? 'root', id } : undefined
  }
  catch {
    return undefined
  }
}

/** On one route, the first segment is the resource only in `/name` and `/name/:id`. */
export function expectPlainRoute(route: unknown): void {
  const plainRoute = /^\/[^/:*{(]+(?:\/:[^/]+|\{\/:\w+\})?\/?$/
  if ([route].flat().every(path => isText(path) && plainRoute.test(path))) return
  refuse(
    'missing-setup',
    'accessMiddleware()',
    `it cannot tell the resource of the route ${kindName(String(route))}. Use guard() there, or give it getResource.`,
  )
}

/** How a framework reads a request. */
interface Reading {
  method: string
  /** As `getResource` would find it on the request. */
  path: string
  /** The resource below the mount, and the mount's own segments. */
  infer: () => Pick<Demand, 'resource' | 'passedOver'>
}

export async function inferredDemands<Req>(
  request: Req,
  { method, path, infer }: Reading,
  { getAction, getResource }: InferringOptions<Req, string>,
): Promise<Demand[]> {
  const action = getAction ? await getAction(request) : METHOD_ACTION_MAP[method]
  if (!action) return [{ action, resource: undefined }]
  if (!getResource) return [{ action, ...infer() }]
  const resource = await getResource(request)
  const demand = { action, resource, passedOver: [] }
  if (!resource) return [demand]
  // A name or an id that was cut from the path is still encoded, and the handler gets it decoded. Both must pass.
  const segments = path.split('/')
  const decoded = <T>(part: T): T | string => isText(part) && segments.includes(part) ? decode(part) : part
  const type = decoded(resource.type)
  const id = decoded(resource.id)
  if (type === resource.type && id === resource.id) return [demand]
  return [demand, { ...demand, resource: { type, id, attributes: resource.attributes } }]
}

export interface Named<TResource extends string> {
  action: string | undefined
  resource: TResource
  /** A catch-all parameter is a list, which leaves the id unknown. */
  id?: unknown
  /** The route that `id` comes from. */
  route?: Route
  scope?: string
}

export async function namedDemand<Req, TResource extends string>(
  request: Req,
  { action, resource: type, id: given, route, scope }: Named<TResource>,
  { getResource }: Pick<NamedOptions<Req, TResource>, 'getResource'>,
): Promise<Demand> {
  const routeId = isText(given) || typeof given === 'number' ? String(given) : undefined
  const id = routeId !== undefined && route && hasAnothersId(route, type) ? undefined : routeId
  if (!action || !getResource) return { action, resource: { type, id }, scope }
  const loaded = await getResource(request, { type, id: routeId })
  if (loaded == null) return { action, resource: undefined }
  // A `getResource` that hands its second argument back has loaded nothing, and knows no more of the id.
  const isEcho = loaded.attributes === undefined && loaded.id === routeId
  return { action, resource: loadedResource(isEcho ? { ...loaded, id } : loaded, { type, id }), scope }
}

function loadedResource(loaded: Partial<GuardedResource>, { type, id }: Target): GuardedResource {
  // A bare row would be read as a record that was not loaded.
  if (loaded.attributes === undefined) {
    checkKeys(loaded, ['type', 'id', 'attributes'], 'invalid-input', 'The result of getResource')
  }
  if ((loaded.type ?? type) !== type) {
    refuse(
      'invalid-input',
      'The result of getResource',
      `its type is ${kindName(loaded.type)}, but this guard is for "${type}".`,
    )
  }
  const { attributes } = loaded
  // The record's own id keeps its type, where the route's is always text.
  const hasId = isRecord(attributes) && attributes.id != null
  return { type, id: loaded.id ?? (hasId ? undefined : id), attributes }
}
