// What the server and the browser must agree on for `nuxtCan.scopeParam`.

/** The key of an island's context, and so of its query, that holds the scope of the page around it. */
export const ISLAND_SCOPE = 'nuxtCanScope'

/** Routers, proxies and `getRouterParam` differ on these, so a guard and its handler could read two tenants. */
const AMBIGUOUS = /^\.{0,2}$|[%/\\\p{Cc}]/u

/** Whether a decoded parameter can be a scope. */
export const isUsableScope = (value: string): boolean => !AMBIGUOUS.test(value)

export function unusableScope(param: string): { statusCode: number, statusMessage: string, message: string } {
  const message = `The route parameter "${param}" must be one segment that names a tenant, `
    + 'with no percent sign, slash, backslash or control character once it is decoded.'
  return { statusCode: 400, statusMessage: 'Bad Request', message }
}
