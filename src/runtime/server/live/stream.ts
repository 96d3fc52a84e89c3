import { live } from '#nuxt-can/server'
import { CHANGED, HEARTBEAT, OPENED } from '../../shared/live'
import { nitro } from '../nitro'
import type { CommonEvent } from '../nitro'
import { nextDelay, sleep } from './pace'
import { addStream, removeStream } from './streams'
import type { OpenStream } from './streams'
import type { Watch } from './watch'

const COMMENT = ':\n\n'
const MISSED_HEARTBEATS = 4

/** A stream ends up to this share of its time early, so that those that opened together do not end together. */
const JITTER = 0.2

const encoder = new TextEncoder()

/** The body of one browser's response. h3's own event stream ends a Bun or Deno server when a client leaves. */
export function openStream(event: CommonEvent, subjectId: string | undefined, watch: Watch): ReadableStream {
  let controller: ReadableStreamDefaultController<Uint8Array>
  let isOpen = true
  let lastWrite = Date.now()
  const body = new ReadableStream<Uint8Array>({ start: given => void (controller = given), cancel: release })
  const heartbeat = setInterval(() => write(COMMENT), HEARTBEAT)
  const lifetime = setTimeout(tell, live!.streamSeconds * 1000 * (1 - JITTER * Math.random()))

  const stream: OpenStream = {
    subjectId,
    hear: change => watch.hear(change),
    isAbandoned: () => Date.now() - lastWrite > HEARTBEAT * MISSED_HEARTBEATS,
    close,
  }

  function write(text: string): void {
    if (!isOpen) return
    controller.enqueue(encoder.encode(text))
    lastWrite = Date.now()
  }

  function release(): void {
    isOpen = false
    removeStream(stream)
    watch.stop()
    clearInterval(heartbeat)
    clearTimeout(lifetime)
  }

  function close(): void {
    if (!isOpen) return
    release()
    try {
      controller.close()
    }
    catch {
      // workerd lets no other request touch the body of one that it has dropped.
    }
  }

  function tell(): void {
    write(CHANGED)
    close()
  }

  async function tellWhenAffected(): Promise<void> {
    if (!await watch.untilAffected() || !isOpen) return
    await sleep(nextDelay())
    tell()
  }

  addStream(stream)
  write(OPENED)
  nitro.onDisconnect(event, close)
  void tellWhenAffected()
  return body
}
