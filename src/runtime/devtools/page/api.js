// @ts-check

/** @type {(error: unknown) => string} */
export const messageOf = error => (error instanceof Error ? error.message : String(error)).replace('[nuxt-can] ', '')

/**
 * @template Reply
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Reply>} Rejects with the server's own words, where it has any.
 */
export async function call(path, body) {
  const response = await fetch(path, body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) })
  const reply = await response.json().catch(() => undefined)
  if (response.ok && reply) return reply
  throw new Error(typeof reply?.error === 'string'
    ? reply.error
    : `${new URL(path, location.href).pathname} gave no answer (status ${response.status}). The server may be restarting, or a middleware or a route rule is in the way.`)
}
