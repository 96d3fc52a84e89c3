import { loginPath } from '#nuxt-can/server'
import { loginUrl } from '../shared/bridge'

/** Where a guest who wanted this page goes, if the app has a sign-in page. Neither path has the base URL. */
export function signInUrl(wanted: string): string | undefined {
  return loginPath && loginUrl(loginPath, wanted)
}
