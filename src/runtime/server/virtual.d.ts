declare module '#nuxt-can/server' {
  export const definition: unknown
  export const hasPolicy: boolean
  export const loginPath: string | undefined
}
