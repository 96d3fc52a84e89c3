import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { buildApp, scratch, serve } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage, visit } from '../support/browser.ts'

const pair = (place: string) => [`[${place} allowed]`, `[${place} fallback]`]
const EXPECTED = [
  ...['layout', 'page', 'options', 'layer', 'library', 'src', 'pug', 'island', 'slot'].flatMap(pair),
  '[list mine]',
  '[pug mine]',
  '[slot 1 mine]',
].sort()

const shown = (text: string) => text.match(/\[[a-z]+ [\w ]+\]/g)?.sort()

let dir: string
let server: Awaited<ReturnType<typeof serve>>

beforeAll(async () => {
  dir = scratch({})
  cpSync(join(root, 'test/fixtures/transform'), dir, { recursive: true })
  cpSync(join(dir, 'library'), join(dir, 'node_modules/guarded-library'), { recursive: true })
  await buildApp(dir, { NUXT_CAN_MODULE: join(root, 'src/module.ts') })
  server = await serve(dir)
})

afterAll(async () => {
  await server?.stop()
  rmSync(dir, { recursive: true })
})

it('guards every kind of template in server HTML', async () => {
  const html = await (await fetch(server.url)).text()
  expect(shown(html.replace(/<script.*?<\/script>/gs, '')), server.log()).toEqual(EXPECTED)
  expect(html).not.toContain('v-can')
})

it.skipIf(!chromiumPath)('hydrates them to the same', async ({ onTestFinished }) => {
  const browser = await launchBrowser()
  onTestFinished(() => browser.close())
  const { page, problems } = await newPage(browser)
  await visit(page, server.url)
  expect(shown(await page.locator('#__nuxt').textContent())).toEqual(EXPECTED)
  expect(problems).toEqual([])
})
