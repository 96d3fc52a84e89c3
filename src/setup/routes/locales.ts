// What `@nuxtjs/i18n` has done to the pages.
import type { Nuxt } from '@nuxt/schema'

interface I18nConfig {
  defaultLocale?: string
  locales?: (string | { code: string })[]
}

const configOf = (nuxt: Nuxt): I18nConfig => nuxt.options.runtimeConfig.public.i18n as I18nConfig | undefined ?? {}

export function localesOf(nuxt: Nuxt): string[] {
  const { locales } = configOf(nuxt)
  return Array.isArray(locales) ? locales.map(locale => typeof locale === 'string' ? locale : locale.code) : []
}

export const defaultLocaleOf = (nuxt: Nuxt): string | undefined => configOf(nuxt).defaultLocale

/** A compact route, `/:locale(fr|de)/about`, as one path for each locale. */
export function expandLocales(path: string): string[] {
  const [, locales, rest = ''] = /^\/:locale\(([\w|-]+)\)(\/.*)?$/.exec(path) ?? []
  return locales ? locales.split('|').map(locale => `/${locale}${rest}`) : [path]
}

export function withoutLocale(path: string, locales: readonly string[]): string {
  const [, first = '', ...rest] = path.split('/')
  return locales.includes(first) ? `/${rest.join('/')}` : path
}
