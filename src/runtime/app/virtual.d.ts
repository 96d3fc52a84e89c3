declare module '#build/nuxt-can/can-import.mjs' {
  export const __can__: (path: string[], record?: unknown) => unknown
}

declare module '#build/nuxt-can/options.mjs' {
  export const hasCanFunction: boolean
  export const hasPolicy: boolean
  export const scopeParam: string | undefined
}

declare module '#build/nuxt-can/live.mjs' {
  export const pollSeconds: number
  export const refetch: boolean
}

declare module '#build/nuxt-can/routes.mjs' {
  export const signInPaths: import('../shared/sign-in-paths').SignInPaths | undefined
  export const coveredPages: import('../shared/page-table').CoveredPage[]
  export const guardedRoutes: import('../shared/paths').GuardedRoute[]
}

declare module '#build/nuxt.config.mjs' {
  export const componentIslands: boolean
}
