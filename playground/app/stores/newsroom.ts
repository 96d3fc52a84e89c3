import type { FetchError } from 'ofetch'
import { demoPassword } from '#shared/demo'

export const useNewsroom = defineStore('newsroom', () => {
  const session = useUserSession()
  const access = useAccess()
  const user = computed(() => session.user.value)
  /** Why the last request failed. */
  const problem = ref<string>()

  /** Catches up with the server: who is signed in, what they may do, and what they may see. */
  async function sync(): Promise<void> {
    await Promise.all([session.fetch(), access.refresh()])
    await refreshNuxtData()
  }

  /** Waits for a write, then syncs. A refusal may mean that a role has changed, so it syncs then too. */
  async function send(request: Promise<unknown>): Promise<boolean> {
    problem.value = await request.then(() => undefined, (error: FetchError) => error.data?.message ?? error.message)
    await sync()
    return !problem.value
  }

  const signIn = (id: string, password = demoPassword) => send($fetch('/api/login', { method: 'POST', body: { id, password } }))
  const signOut = () => send(session.clear())

  return { user, problem, sync, send, signIn, signOut }
})
