import { withoutEndSlash } from './page-paths'
import { decode, fold } from './paths'

export interface SignInPaths {
  /** By the first segment of a locale's paths, in lower case. */
  byPrefix: [prefix: string, path: string][]
  /** For a path without a locale's prefix. */
  otherwise: string
}

const plain = (path: string): string => withoutEndSlash(fold(decode(path.replace(/[?#].*/s, ''))))

/** The sign-in page for a guest who wanted this path. There is none for that page itself, which would loop. */
export function signInPathFor(paths: SignInPaths | undefined, wanted: string): string | undefined {
  if (!paths) return undefined
  const first = plain(wanted).split('/')[1]
  const path = paths.byPrefix.find(([prefix]) => prefix === first)?.[1] ?? paths.otherwise
  return plain(path) === plain(wanted) ? undefined : path
}

export function loginUrl(loginPath: string, wanted: string): string {
  // Several leading slashes would read as another host, and make the sign-in page an open redirect.
  const local = wanted.replace(/^[/\\\s]+/, '/')
  const redirect = encodeURIComponent(local).replaceAll('%2F', '/')
  const separator = loginPath.includes('?') ? '&' : '?'
  return `${loginPath}${separator}redirect=${redirect}`
}
