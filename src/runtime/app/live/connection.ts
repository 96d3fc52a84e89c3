// Holds a stream open, and polls while there is none.
import { pollSeconds } from '#build/nuxt-can/live.mjs'
import { CHANGED, HEARTBEAT, LIVE_ROUTE, MAX_SCOPES, OPENED } from '../../shared/live'
import type { TabScope } from '../../shared/live'

export interface Connection {
  readonly baseURL: string
  readonly scopes: readonly TabScope[]
  readonly signal: AbortSignal
  /** The permissions may have changed. */
  readonly onChange: () => void
  /** There is no stream, and it is time to ask. */
  readonly onPoll: () => void
}

/** `lost` is a stream that had been working, and `failed` one that never did. */
type Ending = 'changed' | 'refused' | 'lost' | 'failed'

type Fetch = (url: string, options: object) => Promise<ReadableStream<Uint8Array> | undefined>

/** Silence for this long is a connection that was cut, or a proxy that holds the stream back. */
const PATIENCE = 3 * HEARTBEAT

const POLL = pollSeconds * 1000
const FIRST_RETRY = 1000

function request({ baseURL, scopes }: Connection, signal: AbortSignal): ReturnType<Fetch> {
  const query = { scopes: JSON.stringify(scopes) }
  const options = { baseURL, query, signal, responseType: 'stream', cache: 'no-store', retry: 0, timeout: 0 }
  // The app's own $fetch, which may add a token to each request.
  return (globalThis.$fetch as Fetch)(LIVE_ROUTE, options)
}

async function readOneStream(connection: Connection): Promise<Ending> {
  const attempt = new AbortController()
  const abort = (): void => attempt.abort()
  connection.signal.addEventListener('abort', abort)
  let silence = setTimeout(abort, PATIENCE)
  let text = ''
  try {
    const reader = (await request(connection, attempt.signal))?.getReader()
    if (!reader) return 'refused'
    const decoder = new TextDecoder()
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(silence)
      silence = setTimeout(abort, PATIENCE)
      const wasOpen = text.startsWith(OPENED)
      text += decoder.decode(chunk.value)
      if (!wasOpen && text.startsWith(OPENED)) connection.onChange()
    }
  }
  catch {
    // What has arrived says how it ended.
  }
  finally {
    clearTimeout(silence)
    connection.signal.removeEventListener('abort', abort)
  }
  if (!text.startsWith(OPENED)) return 'failed'
  if (text.endsWith(CHANGED)) return 'changed'
  return text === OPENED ? 'failed' : 'lost'
}

/** About that long, so that the browsers of a server that stops do not all come back together. */
function waitAbout(milliseconds: number): Promise<void> {
  return new Promise(resolve => setTimeout(resolve, milliseconds * (0.5 + Math.random())))
}

/** Runs until the signal aborts. */
export async function stayConnected(connection: Connection): Promise<void> {
  const { signal, scopes, onChange, onPoll } = connection
  let delay = 0
  let isChangeOwed = false
  while (!signal.aborted) {
    const ending = scopes.length > MAX_SCOPES ? 'refused' : await readOneStream(connection)
    if (signal.aborted) return
    const hasWorked = ending === 'changed' || ending === 'lost'
    if (hasWorked) delay = 0
    // The refresh that the last stream asked for was left to this one.
    else if (isChangeOwed) onChange()
    isChangeOwed = ending === 'changed'
    if (ending === 'changed') continue

    delay = ending === 'refused' ? POLL : Math.min(delay * 2 || FIRST_RETRY, POLL)
    await waitAbout(delay)
    if (delay === POLL && !signal.aborted) onPoll()
  }
}
