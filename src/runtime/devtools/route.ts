// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported for its types
/// <reference path="./virtual.d.ts" />
import { allowedHosts } from '#nuxt-can/devtools'
import { messageOf } from '../iam/internal'
import { serverAccess } from '../server/access'
import { defineEventHandler, readRawBody, setResponseHeader } from '../server/nitro'
import type { EventHandler } from '../server/nitro'
import { explainFor } from './explain'
import { refusalOf } from './gate'
import { overviewOf } from './overview'

const handler: EventHandler = defineEventHandler(async (event) => {
  // Not thrown, or the app's error page would answer in its place.
  const fail = (status: number, error: string): object => {
    event.node.res.statusCode = status
    return { error }
  }
  setResponseHeader(event, 'cache-control', 'private, no-store')
  const refusal = refusalOf(event.node.req.headers, allowedHosts)
  if (refusal) return fail(403, refusal)
  try {
    const body = JSON.parse(await readRawBody(event) ?? '{}') as Record<string, unknown>
    const access = serverAccess()
    if (/\/explain\/?(?:\?|$)/.test(event.path)) return await explainFor(access, event, body)
    return await overviewOf(access.policy, body)
  }
  catch (error) {
    return fail(422, messageOf(error))
  }
})

export default handler
