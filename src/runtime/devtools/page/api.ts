export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error)
  return message.replace('[nuxt-can] ', '')
}

function postOf(body: object): RequestInit {
  return { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
}

/** Rejects with the server's own words, where it has any. */
export async function call<Reply>(path: string, body?: object): Promise<Reply> {
  const response = await fetch(path, body && postOf(body))
  const reply: (Reply & { error?: unknown }) | undefined = await response.json().catch(() => undefined)
  if (response.ok && reply) return reply
  if (typeof reply?.error === 'string') throw new Error(reply.error)
  const { pathname } = new URL(path, location.href)
  throw new Error(`${pathname} gave no answer (status ${response.status}). `
    + 'The server may be restarting, or a middleware or a route rule is in the way.')
}
