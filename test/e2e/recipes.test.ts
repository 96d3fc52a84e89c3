import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { blocksOf } from '../support/docs.ts'
import { testApiKeys } from './recipes/api-keys.ts'
import { testFolders } from './recipes/folders.ts'
import { testForm } from './recipes/form.ts'
import { testI18n } from './recipes/i18n.ts'
import { testMenu } from './recipes/menu.ts'
import { testRoutes } from './recipes/routes.ts'
import { testSharing } from './recipes/sharing.ts'
import { testSignIn } from './recipes/sign-in.ts'
import { useApp } from './recipes/support.ts'
import { testTenants } from './recipes/tenants.ts'

const TESTS = {
  'nuxt-auth-utils': testSignIn,
  'better-auth': testSignIn,
  'routes': testRoutes,
  'form': testForm,
  'menu': testMenu,
  'tenants': testTenants,
  'sharing': testSharing,
  'folders': testFolders,
  'api-keys': testApiKeys,
  'i18n': testI18n,
}

/** A build is slow, so the recipes share three. */
const APPS = {
  'tenants alone': ['nuxt-auth-utils', 'tenants'],
  'no tenants and one language': ['nuxt-auth-utils', 'routes', 'form', 'menu', 'sharing', 'folders', 'api-keys'],
  'every recipe, on better-auth': Object.keys(TESTS).filter(recipe => recipe !== 'nuxt-auth-utils'),
}

it('leaves no recipe, and no block of code, out of the apps', () => {
  const pages = readdirSync(join(root, 'docs/recipes'))
  expect(new Set(pages)).toEqual(new Set(['README', ...Object.values(APPS).flat()].map(name => `${name}.md`)))
  for (const page of pages.map(name => `docs/recipes/${name}`)) {
    const fences = readFileSync(join(root, page), 'utf8').match(/^```(?!sh$)\w+/gm)
    expect(blocksOf(page), page).toHaveLength(fences!.length)
  }
})

describe.each(Object.entries(APPS))('%s', (_, recipes) => {
  const app = useApp(recipes)
  for (const recipe of recipes) describe(recipe, () => TESTS[recipe](app))

  it('logs no slip and no failure', () => {
    expect(app.log()).not.toMatch(/\[nuxt-can\]|\[unhandled\]/)
  })
})
