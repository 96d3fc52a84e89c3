interface AccountActions {
  signIn: (id: string, password: string) => Promise<void>
  signOut: () => Promise<void>
}

export function useAccount(): AccountActions {
  const route = useRoute()
  const session = useUserSession()
  const access = useAccess()
  const { attempt } = useRequests()

  async function signIn(id: string, password: string): Promise<void> {
    if (!await attempt($fetch('/api/login', { method: 'POST', body: { id, password } }))) return
    await access.refresh()
    if (route.path !== '/login') return

    // Anybody can write a link with a redirect in it, so follow only a path in this app.
    const { redirect } = route.query
    await navigateTo(typeof redirect === 'string' && /^\/[\w-]/.test(redirect) ? redirect : '/')
  }

  async function signOut(): Promise<void> {
    if (!await attempt(session.clear())) return
    // Hides everything, even if the refresh fails.
    access.update(null)
    await access.refresh()
  }

  return { signIn, signOut }
}
