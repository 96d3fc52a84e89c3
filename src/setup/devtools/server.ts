import { readFile, readdir } from 'node:fs/promises'
import { extname, join, resolve } from 'node:path'
import { json } from 'node:stream/consumers'
import { defineEventHandler } from 'h3'
import type { EventHandler } from 'h3'
import { refusalOf } from '../../runtime/devtools/gate'
import type { FoundGuard, GuardsReply } from '../../runtime/devtools/protocol'
import { listGuards } from './guards'
import type { SetupContext } from '../options'

const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }

const HEADERS = {
  'cache-control': 'private, no-store',
  'content-security-policy': 'default-src \'self\'; img-src data:; base-uri \'none\'; frame-ancestors \'self\'',
  'x-content-type-options': 'nosniff',
}

/** An editor tells only of failure, so a short silence counts as success. */
async function openEditor(place: string): Promise<void> {
  const { default: launchEditor } = await import('launch-editor')
  return new Promise((done, fail) => {
    launchEditor(place, (_: string, why: string | null) => fail(new Error(`The editor did not open${why ? `: ${why}` : ''}. Set LAUNCH_EDITOR to its command, and restart Nuxt.`)))
    setTimeout(done, 200)
  })
}

/** Serves the page, the guards and the editor from Nuxt's own process, which has the files. The rest falls through to Nitro. */
export function createTabHandler(context: SetupContext, allowedHosts: string[]): EventHandler {
  const { nuxt, options, accessFile, nitro } = context
  const folder = context.resolve('runtime/devtools/page')
  const list = (): ReturnType<typeof listGuards> => listGuards(nuxt, nitro()?.options.routeRules, options.permissions)

  async function open({ file, line, column }: Partial<FoundGuard>): Promise<void> {
    // Only a listed file, so that no request can hand the editor a path or an option of its own.
    if (!file || !(await list()).guards.some(guard => guard.file === file) || ![line, column].every(Number.isInteger)) throw new Error('There is no guard there any more. Reload the tab.')
    await openEditor(`${resolve(nuxt.options.rootDir, file)}:${line}:${column}`)
  }

  return defineEventHandler(async (event) => {
    const { req, res } = event.node
    const send = (status: number, body: string | object, type = 'application/json'): void =>
      void res.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(typeof body === 'string' ? body : JSON.stringify(body))

    const refusal = refusalOf(req.headers, allowedHosts)
    if (refusal) return send(403, { error: refusal })
    const name = event.path.replace(/^\/|\?.*/g, '') || 'index.html'
    try {
      if (name === 'guards') {
        return send(200, { ...await list(), permissions: options.permissions, hasPolicy: !!accessFile, hasCanFunction: !!options.canFunctionImport } satisfies GuardsReply)
      }
      if (name === 'open' && req.method === 'POST') return send(200, await open(await json(req) as object).then(() => ({})))
      // The page's addresses are relative.
      if (/\/devtools(?:\?|$)/.test((req as { originalUrl?: string }).originalUrl ?? '')) return void res.writeHead(302, { location: 'devtools/' }).end()
      if (TYPES[extname(name)] && (await readdir(folder)).includes(name)) send(200, await readFile(join(folder, name), 'utf8'), TYPES[extname(name)])
    }
    catch (error) {
      send(422, { error: (error as Error).message })
    }
  })
}
