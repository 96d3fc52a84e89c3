import { chromium } from 'playwright-core'
import type { Browser, Page } from 'playwright-core'
import { findProgram } from './programs.ts'

/** Undefined where Chromium is missing: use `describe.skipIf(!chromiumPath)`. */
export const chromiumPath = process.env.CHROMIUM_PATH
  ?? findProgram(['chromium', 'chromium-browser', 'google-chrome'], 'apt-get install chromium (or set CHROMIUM_PATH)')

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: chromiumPath,
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'],
  })
}

/** A page with its own cookies. `problems` collects console warnings, console errors and uncaught errors. */
export async function newPage(browser: Browser): Promise<{ page: Page, problems: string[] }> {
  const page = await (await browser.newContext()).newPage()
  const problems: string[] = []
  page.on('console', (message) => {
    // Chromium asks for an icon when it likes, and most test apps have none.
    if (['warning', 'error'].includes(message.type()) && !message.location().url.endsWith('/favicon.ico')) problems.push(message.text())
  })
  page.on('pageerror', error => problems.push(String(error)))
  return { page, problems }
}

/** Opens a Nuxt page and waits for the end of hydration. */
export async function visit(page: Page, url: string): Promise<void> {
  await page.goto(url)
  await page.waitForFunction('window.useNuxtApp?.().isHydrating === false')
}
