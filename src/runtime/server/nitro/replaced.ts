// What a response leaves behind when an error goes out in its place.

/** Headers that belong to a body, and could give some of it away. */
const OF_BODY = /^(?:content-(?!security-policy)|(?:location|link|etag|last-modified|set-cookie|refresh)$)/i

/** The names of the headers that a response had before its handler ran, such as those of CORS. */
const beforeHandler = new WeakMap<object, ReadonlySet<string>>()

export function noteHeadersBeforeHandler(response: object, names: Iterable<string>): void {
  beforeHandler.set(response, new Set(names))
}

/** Those that the handler set, and those of the body. */
export function headersToDrop(response: object, names: readonly string[]): string[] {
  const earlier = beforeHandler.get(response)
  return names.filter(name => OF_BODY.test(name) || earlier?.has(name) === false)
}

/** The status that a thrown value is sent with. A redirect can be thrown too. */
export function statusOfError(error: unknown): number {
  const { status, statusCode = status } = Object(error) as { status?: unknown, statusCode?: unknown }
  return typeof statusCode === 'number' ? statusCode : 500
}
