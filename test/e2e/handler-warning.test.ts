import { describe, expect, it, onTestFinished } from 'vitest'
import { NITROS, appOn } from '../support/nitro.ts'

const handler = (body = '') => `export default defineEventHandler(async (event) => { ${body} })`
const CHECKED = handler('await authorize(event, "read", "post")')

const FILES = {
  'server/access.ts': 'export default defineServerAccess({ policy: () => ({}), subject: () => null })',
  'server/api/open.post.ts': handler(),
  'server/api/checked.ts': CHECKED,
  'server/api/skipped.ts': handler('skipAuthorization(event)'),
  'server/api/auth/[...].ts': handler(),
  'server/api/admin/users.ts': handler(),
  'server/api/admin/totals.ts': 'export default defineCachedEventHandler(() => 1)',
  'server/api/docs/[slug].ts': handler(),
  'server/api/stale.ts': CHECKED,
  'server/api/broken.ts': 'export default (',
  'server/middleware/log.ts': handler(),
  'layers/base/nuxt.config.ts': 'export default {}',
  'layers/base/server/routes/feed.ts': handler(),
  'modules/extra/handler.ts': handler(),
  // It also ends the build before the bundler, which is where the time begins.
  'modules/extra/index.ts': `import { addServerHandler, defineNuxtModule } from '@nuxt/kit'
    export default defineNuxtModule({ setup(_, nuxt) {
      addServerHandler({ route: '/api/extra', handler: nuxt.options.rootDir + '/modules/extra/handler.ts' })
      nuxt.hook('build:before', () => { console.log('The build went on.'); process.exit(0) })
    } })`,
}

const routeRules = {
  '/api/admin/**': { can: 'admin.view' },
  '/api/docs/salaries': { can: 'admin.view' },
  '/api/stale': { swr: 5 },
}

describe.each(NITROS)('the build on Nitro %i', (nitro) => {
  async function outputWith(requireAuthorization: unknown): Promise<string> {
    const config = { modules: ['../src/module'], compatibilityDate: '2026-12-01', routeRules, nuxtCan: { requireAuthorization } }
    const app = appOn(nitro, { files: { ...FILES, 'nuxt.config.ts': `export default ${JSON.stringify(config)}` } })
    onTestFinished(app.remove)
    const { output } = await app.nuxt('build')
    expect(output).toContain('The build went on.')
    return output
  }

  it('lists the handlers that show no check in one warning, with the ways out', async () => {
    const output = await outputWith({ except: ['/api/auth/**'] })
    expect(output.match(/show no check/g)).toHaveLength(1)
    expect(output.match(/(?<=^ {2}- ).*/gm)).toEqual([
      'server/api/broken.ts (could not be parsed)',
      'server/api/docs/[slug].ts',
      'server/api/open.post.ts',
      'server/api/stale.ts (cached, so only a route rule or except counts)',
      'layers/base/server/routes/feed.ts',
    ])
    expect(output).toMatch(/authorize\(event.*\n.*can route rule.*\n.*skipAuthorization\(event\).*except/)
  })

  it.each([undefined, { except: ['/**'] }])('says nothing with requireAuthorization: %j', async (option) => {
    expect(await outputWith(option)).not.toContain('show no check')
  })
})
