declare module '#nuxt-can/routes' {
  export const builtRoutes: import('../shared/paths').GuardedRoute[]
  export const pageTable: import('../shared/page-table').PagePath[]
  /** Patterns at which a handler or a file answers, whatever page matches them. */
  export const notPages: string[][]
  export const signInPaths: import('../shared/sign-in-paths').SignInPaths | undefined
}
