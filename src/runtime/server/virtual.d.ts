declare module '#nuxt-can/server' {
  export const definition: unknown
  export const hasPolicy: boolean
  export const permissions: Record<string, readonly string[]> | undefined
  export const loginPath: string | undefined
}
