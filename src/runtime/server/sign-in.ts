import { signInPaths } from '#nuxt-can/routes'
import { loginUrl, signInPathFor } from '../shared/sign-in-paths'

/** Where a guest who wanted this page goes, if the app has a sign-in page. Neither path has the base URL. */
export function signInUrl(wanted: string): string | undefined {
  const path = signInPathFor(signInPaths, wanted)
  return path && loginUrl(path, wanted)
}
