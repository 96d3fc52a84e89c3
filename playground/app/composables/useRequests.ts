import type { FetchError } from 'ofetch'

interface Requests {
  /** Why the last request failed. The layout shows it. */
  problem: Ref<string | undefined>
  /** Waits for a request, and says whether it succeeded. */
  attempt: (request: Promise<unknown>) => Promise<boolean>
  /** The same, and loads the page's data again. A refusal may mean that it was out of date. */
  write: (request: Promise<unknown>) => Promise<boolean>
}

export function useRequests(): Requests {
  const problem = useState<string | undefined>('problem')

  async function attempt(request: Promise<unknown>): Promise<boolean> {
    const explain = (error: FetchError): string => error.data?.message ?? 'The server could not be reached.'
    problem.value = await request.then(() => undefined, explain)
    return !problem.value
  }

  async function write(request: Promise<unknown>): Promise<boolean> {
    const succeeded = await attempt(request)
    await refreshNuxtData()
    return succeeded
  }

  return { problem, attempt, write }
}
