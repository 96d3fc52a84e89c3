import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Page } from 'playwright-core'
import { launchBrowser, newPage } from '../support/browser.ts'
import { send } from '../support/http.ts'
import { listen } from '../support/live.ts'
import type { Stream } from '../support/live.ts'
import type { Checks } from './http-checks.ts'

/** A stream lasts longer than Bun lets a quiet one. */
export const LIVE = { maxStreams: 3, streamSeconds: 16 }

async function listenOnceThereIsRoom(url: string, user: string): Promise<Stream> {
  for (let tries = 0; tries < 120; tries++) {
    const stream = await listen(url, user)
    if (stream.status !== 204) return stream
    await sleep(250)
  }
  assert.fail('The places of clients that left were not freed.')
}

/** Opens the guarded page for a user who may see it. */
const onReports = (steps: (page: Page, url: string) => Promise<void>) => async (url: string) => {
  const browser = await launchBrowser()
  try {
    const { page } = await newPage(browser)
    await page.context().addCookies([{ name: 'user', value: 'ada', url }])
    await page.goto(`${url}/reports`)
    await page.waitForFunction('window.ready')
    await page.getByText('PROTECTED reports').waitFor()
    await steps(page, url)
  }
  finally {
    await browser.close()
  }
}

export const streams: Checks = {
  async 'the server survives clients that leave, and tells the one that stays'(url) {
    const [staying, ...leaving] = await Promise.all(['ann', 'bob', 'cat'].map(user => listen(url, user)))
    assert.equal((await listen(url, 'dan')).status, 204)
    for (const stream of leaving) stream.leave()
    await sleep(500)
    for (const user of ['bob', 'ann']) assert.equal((await send(url, `/api/analyst?assign=${user}`)).text, 'done')
    await Promise.race([staying!.ended, sleep(3000)])
    assert.deepEqual(staying!.said(), ['open', 'changed'])
  },

  async 'the places of those that left are freed'(url) {
    const streams = await Promise.all(['dan', 'eve', 'fay'].map(user => listenOnceThereIsRoom(url, user)))
    assert.deepEqual(streams.map(stream => stream.said()[0]), ['open', 'open', 'open'])
    for (const stream of streams) stream.leave()
  },

  async 'a quiet stream lasts its time, and ends by itself'(url) {
    const stream = await listenOnceThereIsRoom(url, 'gus')
    await sleep(12_000)
    assert.deepEqual(stream.said(), ['open'])
    await stream.ended
    assert.deepEqual(stream.said(), ['open', 'changed'])
  },

  'an open page loses a right, and gets it back': onReports(async (page, url) => {
    await send(url, '/api/analyst?revoke=ada')
    await page.getByText('error 403').waitFor({ timeout: 5000 })
    await send(url, '/api/analyst?assign=ada')
    await page.getByText('PROTECTED reports').waitFor({ timeout: 5000 })
  }),
}

export const policyEdit: Checks = {
  'an edit to the policy reaches an open page': onReports(async (page, url) => {
    await sleep(2000)
    await page.evaluate('window.isSameDocument = true')
    await send(url, '/api/edit')
    await page.getByText('error 403').first().waitFor({ timeout: 60_000 })
    assert.equal(await page.evaluate('window.isSameDocument'), true)
  }),
}
