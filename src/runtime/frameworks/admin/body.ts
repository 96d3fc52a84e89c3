import { isText } from '../../core/internal'
import { Rejection, rejectRequest } from './problems'

const MAX_BYTES = 1024 * 1024

/** The bytes as they arrive, or what a parser before us made of them. */
export type Body = { stream: AsyncIterable<Uint8Array | string> } | { parsed: unknown }

const bytesOf = (chunk: Uint8Array | string): Uint8Array => isText(chunk) ? new TextEncoder().encode(chunk) : chunk

function expectSize(bytes: number): void {
  if (bytes > MAX_BYTES) throw new Rejection(413, 'The body is larger than 1 MB.')
}

/** Ending the stream early would close the socket before the client has read its answer. */
async function discard(chunks: AsyncIterator<unknown>): Promise<void> {
  while (!(await chunks.next()).done);
}

async function collect(stream: AsyncIterable<Uint8Array | string>): Promise<Uint8Array[]> {
  const iterator = stream[Symbol.asyncIterator]()
  const chunks: Uint8Array[] = []
  for (let size = 0; ;) {
    const { done, value } = await iterator.next().catch(
      () => rejectRequest('INVALID_JSON', 'The body did not arrive whole.'),
    )
    if (done) return chunks
    const chunk = bytesOf(value)
    size += chunk.length
    if (size > MAX_BYTES) discard(iterator).catch(() => {})
    expectSize(size)
    chunks.push(chunk)
  }
}

function parse(chunks: readonly Uint8Array[]): unknown {
  const decoder = new TextDecoder('utf-8', { fatal: true })
  try {
    return JSON.parse(chunks.map(chunk => decoder.decode(chunk, { stream: true })).join('') + decoder.decode())
  }
  catch (cause) {
    return rejectRequest('INVALID_JSON', `The body is not JSON: ${(cause as Error).message}`)
  }
}

export async function readJson(open: () => Body | Promise<Body>, contentLength: string | undefined): Promise<unknown> {
  expectSize(Number(contentLength))
  const body = await open()
  if ('stream' in body) return parse(await collect(body.stream))
  const { parsed } = body
  // A value that is parsed already keeps its place: as text, 1e999 would come back as null.
  const isRaw = parsed === undefined || isText(parsed) || parsed instanceof Uint8Array
  const bytes = bytesOf(isRaw ? parsed ?? '' : JSON.stringify(parsed))
  expectSize(bytes.length)
  return isRaw ? parse([bytes]) : parsed
}
