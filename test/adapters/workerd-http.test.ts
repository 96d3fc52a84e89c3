import { build } from 'esbuild'
import { Miniflare, Response, convertV4MiniflareOptions } from 'miniflare'
import { expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'

const contents = `import { HttpAdapter } from './src/runtime/adapters/http/index.ts'
  const adapter = new HttpAdapter({ baseUrl: 'http://ana:secret@store.test/access' })
  export default { fetch: async () => Response.json(await adapter.getSubjectRoles('u').catch(String)) }`

it.each(['2024-04-03', '2024-11-11'])('HttpAdapter asks past caches in workerd at the compatibility date %s', async (compatibilityDate) => {
  const { outputFiles } = await build({ stdin: { contents, resolveDir: root }, bundle: true, format: 'esm', write: false, tsconfigRaw: {} })
  // It answers every request that the worker makes, so none leaves the process.
  const outboundService = ({ url, headers }) => Response.json([url, headers.get('authorization'), headers.get('cache-control')])
  const worker = { modules: true, script: outputFiles[0].text, compatibilityDate, outboundService }
  const miniflare = new Miniflare(convertV4MiniflareOptions({ ...worker, cf: false }))
  onTestFinished(() => miniflare.dispose())

  const response = await miniflare.dispatchFetch('http://localhost')
  expect(await response.json()).toEqual(['http://store.test/access/subjects/u/roles', `Basic ${btoa('ana:secret')}`, 'no-cache'])
})
