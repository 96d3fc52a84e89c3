declare module '#nuxt-can/server' {
  export const definition: unknown
  export const hasPolicy: boolean
  /** Undefined without `nuxtCan.live`. */
  export const live: import('../shared/live').StreamLimits | undefined
  export const permissions: Record<string, readonly string[]> | undefined
  export const streamsPages: boolean
}

declare module '#nuxt-can/handlers' {
  /** Undefined without `requireAuthorization`. `file` is relative to the app. */
  export const handlers: { route: string, method?: string, file: string }[] | undefined
  export const publicPatterns: string[][]
}

declare module '#nuxt-can/nitro' {
  export const api: unknown
}

/** Nitro 3's own exports, as far as they are used. They come through the app, since only it depends on Nitro 3. */
declare module '#nuxt-can/nitro-3' {
  export const HTTPError: new (details: { status: number, statusText?: string, message: string, data?: object }) => Error
  export function defineHandler<Handler>(handler: Handler): Handler
  export function defineWebSocketHandler(hooks: object): (event: object) => Response
  export function getRouteRules(method: string, pathname: string): { routeRules?: object }
  export function useRuntimeConfig(): { app: { baseURL?: string } }
}

declare module '#nuxt-can/routes' {
  export const builtRoutes: import('../shared/paths').KeyedRoute[]
  export const pageTable: import('../shared/page-table').PagePath[]
  /** Patterns at which a handler or a file answers, whatever page matches them. */
  export const notPages: string[][]
  export const scopeParam: string | undefined
  /** The keys of the rules that guard or answer a request. Empty without `scopeParam`. */
  export const ruleKeys: string[]
  export const signInPaths: import('../shared/sign-in-paths').SignInPaths | undefined
}
