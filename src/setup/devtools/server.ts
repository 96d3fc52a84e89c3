import { resolve } from 'node:path'
import { json } from 'node:stream/consumers'
import { defineEventHandler } from 'h3'
import type { EventHandler } from 'h3'
import { refusalOf } from '../../runtime/devtools/gate'
import type { GuardsReply, Place } from '../../runtime/devtools/protocol'
import type { SetupContext } from '../context'
import { listHandlers } from '../handlers'
import { listGuards } from './guards'
import { readPageFile } from './page-files'
import type { PageFile } from './page-files'

const HEADERS = {
  'cache-control': 'private, no-store',
  'content-security-policy': 'default-src \'self\'; img-src data:; base-uri \'none\'; frame-ancestors \'self\'',
  'x-content-type-options': 'nosniff',
}

/** Returned, not written to Node's response, or Nitro 3 would pass the request on to the app as well. */
function reply(status: number, { text, type }: PageFile): Response {
  return new Response(text, { status, headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8` } })
}

function jsonReply(status: number, body: object): Response {
  return reply(status, { text: JSON.stringify(body), type: 'application/json' })
}

/** An editor tells only of failure, so a short silence counts as success. */
async function openEditor(place: string): Promise<void> {
  const { default: launchEditor } = await import('launch-editor')
  return new Promise((done, fail) => {
    launchEditor(place, (_: string, why: string | null) => {
      const reason = why ? `: ${why}` : ''
      fail(new Error(`The editor did not open${reason}. Set LAUNCH_EDITOR to its command, and restart Nuxt.`))
    })
    setTimeout(done, 200)
  })
}

async function openGuard(context: SetupContext, { file, line, column }: Partial<Place>): Promise<void> {
  const { guards, handlers } = await guardsReply(context)
  // Only a listed file, so that no request can hand the editor a path or an option of its own.
  const isListed = file && [...guards, ...handlers].some(listed => listed.file === file)
  if (!isListed || ![line, column].every(Number.isInteger)) {
    throw new Error('There is no guard there any more. Reload the tab.')
  }
  await openEditor(`${resolve(context.nuxt.options.rootDir, file)}:${line}:${column}`)
}

async function guardsReply(context: SetupContext): Promise<GuardsReply> {
  const { options, accessFile } = context
  return {
    ...await listGuards(context),
    handlers: await listHandlers(context),
    permissions: options.permissions,
    hasPolicy: !!accessFile,
    hasCanFunction: !!options.canFunctionImport,
  }
}

/**
 * Serves the page, the guards and the editor from Nuxt's own process, which has the files.
 * The rest falls through to Nitro.
 */
export function createTabHandler(context: SetupContext, allowedHosts: string[]): EventHandler {
  const folder = context.resolve('runtime/devtools/page')

  return defineEventHandler(async (event) => {
    const { req } = event.node
    const refusal = refusalOf(req.headers, allowedHosts)
    if (refusal) return jsonReply(403, { error: refusal })

    const name = event.path.replace(/^\/|\?.*/g, '') || 'index.html'
    try {
      if (name === 'guards') return jsonReply(200, await guardsReply(context))
      if (name === 'open' && req.method === 'POST') {
        await openGuard(context, await json(req) as object)
        return jsonReply(200, {})
      }
      // The page's addresses are relative, so its own must end in a slash.
      if (/\/devtools(?:\?|$)/.test((req as { originalUrl?: string }).originalUrl ?? '')) {
        return new Response(null, { status: 302, headers: { location: 'devtools/' } })
      }
      const file = await readPageFile(folder, name)
      return file && reply(200, file)
    }
    catch (error) {
      return jsonReply(422, { error: (error as Error).message })
    }
  })
}
