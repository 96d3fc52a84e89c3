/** What the server auto-imports, and `#nuxt-can` exports, each with its file under `runtime`. */
export const SERVER_HELPERS: Record<string, string> = {
  defineServerAccess: 'server/define',
  getAccess: 'server/access',
  authorize: 'server/authorize',
  skipAuthorization: 'server/required',
  defineAccessAdminHandler: 'server/admin',
  notifyAccessChanged: 'server/live/notify',
}
