// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported for its types
/// <reference path="./virtual.d.ts" />
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { allowedHosts } from '#nuxt-can/devtools'
import { messageOf } from '../iam/internal'
import { serverAccess } from '../server/access'
import { nitro } from '../server/nitro'
import type { CommonEvent, Handler, ServerEvent } from '../server/nitro'
import { explainFor } from './explain'
import { refusalOf } from './gate'
import { overviewOf } from './overview'

const HEADERS = { 'cache-control': 'private, no-store' }

async function questionOf(event: CommonEvent): Promise<Record<string, unknown>> {
  const body = await nitro.bodyOf(event)
  const sent = await text('stream' in body ? body.stream : Readable.from([body.parsed ?? '']))
  return JSON.parse(sent || '{}')
}

const handler: Handler = nitro.defineHandler(async (event) => {
  // Not thrown, or the app's error page would answer in its place.
  const fail = (status: number, error: string): object => {
    nitro.setResponse(event, status, HEADERS)
    return { error }
  }
  const refusal = refusalOf(Object.fromEntries(event.headers), allowedHosts)
  if (refusal) return fail(403, refusal)
  try {
    const body = await questionOf(event)
    const access = serverAccess()
    nitro.setResponse(event, 200, HEADERS)
    if (/\/explain\/?(?:\?|$)/.test(event.path)) return await explainFor(access, event as ServerEvent, body)
    return await overviewOf(access.policy, body)
  }
  catch (error) {
    return fail(422, messageOf(error))
  }
})

export default handler
