import { translatePath } from '../../runtime/shared/page-paths'
import { pageAt, paramsAt } from '../../runtime/shared/page-table'
import { fold, matches, patternOf } from '../../runtime/shared/paths'
import type { SignInPaths } from '../../runtime/shared/sign-in-paths'
import type { SetupContext } from '../context'
import { defaultLocaleOf, localesOf, withoutLocale } from './locales'
import { pageTableOf } from './pages'
import type { BuiltPath } from './pages'
import { handlerPatterns } from './served'

/** The paths at which the page at `path` is served, those that are spelt as it is first. */
function translationsOf(table: BuiltPath[], path: string, locales: string[]): string[] {
  const written = table.find(({ regexp }) => regexp.test(path))
  if (!written) return []
  const translate = (entry: BuiltPath): string => translatePath(written.path, paramsAt(written, path), entry.path)
  const isAlike = (other: string): boolean => withoutLocale(other, locales) === withoutLocale(path, locales)
  const all = table
    .filter(({ page, unserved }) => page === written.page && !unserved)
    .sort((a, b) => Number(a.isAlias) - Number(b.isAlias))
    .map(translate)
    .filter(other => pageAt(table, other))
  return [...all.filter(isAlike), ...all]
}

/** `loginPath` in each locale. */
export function signInPathsOf({ nuxt, nitro, options: { loginPath } }: SetupContext): SignInPaths | undefined {
  if (!loginPath) return undefined
  const path = loginPath.split(/[?#]/)[0]!
  const query = loginPath.slice(path.length)
  const locales = localesOf(nuxt)
  const instance = nitro()
  const isHandler = !!instance && handlerPatterns(instance).some(pattern => matches(pattern, patternOf(path)))
  if (!locales.length || isHandler) return { byPrefix: [], otherwise: loginPath }

  const translations = translationsOf(pageTableOf(nuxt), path, locales)
  const inLocale = (locale?: string): string | undefined => translations.find(other => other.split('/')[1] === locale)
  const unprefixed = translations.find(other => withoutLocale(other, locales) === other)
  return {
    byPrefix: locales.flatMap(locale => inLocale(locale) ? [[fold(locale), inLocale(locale) + query]] : []),
    otherwise: (unprefixed ?? inLocale(defaultLocaleOf(nuxt)) ?? translations[0] ?? path) + query,
  }
}
