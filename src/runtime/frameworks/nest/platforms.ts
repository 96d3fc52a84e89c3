// What Express and Fastify, below Nest, keep in different places.
import { isText } from '../../core/internal'

interface PlatformRequest {
  url?: string
  originalUrl?: string
  route?: { path?: unknown }
  routeOptions?: { url?: unknown }
}

/** The path and the query, as the client sent them. */
export const pathOf = (req: object): string =>
  (req as PlatformRequest).originalUrl ?? (req as PlatformRequest).url ?? ''

export function declaredRouteOf(req: object): string | undefined {
  const { route, routeOptions } = req as PlatformRequest
  const path = route?.path ?? routeOptions?.url
  return isText(path) ? path : undefined
}
