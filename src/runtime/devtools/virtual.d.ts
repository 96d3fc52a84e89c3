declare module '#nuxt-can/devtools' {
  export const allowedHosts: string[]
}
