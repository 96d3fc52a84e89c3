/** Drizzle 0.45 can cache every query of a database, and would then serve a role that has been revoked. */
export function uncached<Found>(query: PromiseLike<Found>): PromiseLike<Found> {
  const cacheable = query as { $withCache?: (enabled: false) => PromiseLike<Found> }
  return cacheable.$withCache?.(false) ?? query
}
