import { useLogger } from '@nuxt/kit'
import type { ListedHandler } from '../../runtime/devtools/protocol'
import type { SetupContext } from '../context'
import { listHandlers } from './list'

const WAYS_OUT = [
  'Each answers 500 unless a middleware, or a function that it calls, makes a check. Do one of these:',
  '  1. Call authorize(event, …), or ask the checker from getAccess(event): can, cannot, check, plan or present.',
  '  2. Cover the route with a can route rule.',
  '  3. Mark it public with skipAuthorization(event), or in nuxtCan.requireAuthorization.except.',
]

function isOpen({ rules, checks, skips, excepted }: ListedHandler): boolean {
  return !rules.length && !checks && !skips && !excepted
}

function lineOf({ file, cached, parsed }: ListedHandler): string {
  if (cached) return `  - ${file} (cached, so only a route rule or except counts)`
  return parsed ? `  - ${file}` : `  - ${file} (could not be parsed)`
}

/** Lists the handlers that show no check. It only warns, since a check may be in a function from another file. */
export function setupHandlerWarning(context: SetupContext): void {
  const { nuxt, options } = context
  if (!options.requireAuthorization || nuxt.options._prepare) return

  nuxt.hook('build:before', async () => {
    const open = (await listHandlers(context)).filter(isOpen)
    if (!open.length) return
    const heading = 'requireAuthorization is on, and these handlers show no check:'
    useLogger('nuxt-can').warn([heading, ...open.map(lineOf), ...WAYS_OUT].join('\n'))
  })
}
