import { Miniflare, convertV4MiniflareOptions } from 'miniflare'

/** An empty D1 database in a real workerd, with D1's own limits. */
export async function startD1() {
  const worker = { modules: true, script: 'export default {}', compatibilityDate: '2026-01-01', d1Databases: ['DB'] }
  // Without `cf: false`, miniflare fetches a sample of request data from Cloudflare.
  const miniflare = new Miniflare(convertV4MiniflareOptions({ ...worker, cf: false }))
  return { d1: await miniflare.getD1Database('DB'), stop: () => miniflare.dispose() }
}
