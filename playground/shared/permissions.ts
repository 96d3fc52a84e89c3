/** Every resource and its actions. A name that is not here fails the type check and the build. */
export const permissions = {
  post: ['read', 'create', 'update', 'publish', 'delete'],
  role: ['update'],
  account: ['update'],
  admin: ['view'],
} as const
