import { expect, it, onTestFinished } from 'vitest'
import { serve, writeFiles } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'
import { appOn } from '../support/nitro.ts'

const policy = resource => ({
  'server/policy.ts': `import { defineAccess } from 'nuxt-can/core'
    export default defineAccess({ strict: true, rules: allow => allow('view', '${resource}') })`,
})

const FILES = {
  ...policy('report'),
  'nuxt.config.ts': 'export default { modules: ["../src/module"], devtools: false, compatibilityDate: "2026-12-01" }',
  'server/access.ts': 'import policy from "./policy"\nexport default defineServerAccess({ policy, subject: () => null })',
  'app/app.vue': '<template><main><b v-can="can.report.view">report</b><b v-can="can.invoice.view">invoice</b></main></template>',
}

it.skipIf(!chromiumPath)('brings an edit to the policy to an open page in development, with no option and no stream', async () => {
  const app = appOn(2, { files: FILES })
  onTestFinished(app.remove)
  const server = await serve(app.dir, { args: [app.bin, 'dev', '--no-fork'] })
  onTestFinished(server.stop)
  await using browser = await launchBrowser()
  const { page } = await newPage(browser)
  const requests = []
  page.on('request', request => request.url().includes('/_nuxt-can/') && requests.push(new URL(request.url()).pathname))
  page.setDefaultTimeout(120_000)
  await visit(page, server.url)
  expect(await page.textContent('main')).toBe('report')
  await page.evaluate('window.isSameDocument = true')

  writeFiles(app.dir, policy('invoice'))
  await expect.poll(() => page.textContent('main'), { timeout: 60_000 }).toBe('invoice')
  expect([await page.evaluate('window.isSameDocument'), [...new Set(requests)]]).toEqual([true, ['/_nuxt-can/snapshot']])
})
