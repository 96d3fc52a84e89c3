import { readFile } from 'node:fs/promises'
import type { ListedHandler } from '../../runtime/devtools/protocol'
import { appHandlers, publicPatterns } from '../app-handlers'
import type { AppHandler } from '../app-handlers'
import { fromRoot } from '../context'
import type { SetupContext } from '../context'
import { guardedRoutesOfBuild } from '../routes'
import { covers, isCachedByRule } from './coverage'
import { signsIn } from './signs'
import type { Signs } from './signs'

async function readSigns(file: string): Promise<Signs | undefined> {
  try {
    return signsIn(await readFile(file, 'utf8'), file)
  }
  catch {
    // The bundler says what is wrong with the file.
    return undefined
  }
}

function byRoute(a: ListedHandler, b: ListedHandler): number {
  return a.route.localeCompare(b.route) || a.file.localeCompare(b.file)
}

/** Each of the app's handlers, with what guards it. Reads the files anew each time. */
export async function listHandlers(context: SetupContext): Promise<ListedHandler[]> {
  const routeRules = context.nitro()?.options.routeRules ?? {}
  // `{ some }` leaves it to the handler to say which records pass.
  const guardedRoutes = guardedRoutesOfBuild(context).filter(({ requirements }) => requirements.some(({ some }) => !some))
  const excepted = publicPatterns(context)

  async function describe(handler: AppHandler): Promise<ListedHandler> {
    const { route, method, file } = handler
    const signs = await readSigns(file)
    const cached = !!signs?.cached || isCachedByRule(handler, routeRules)
    // A cached answer is sent without running the file.
    const counted = cached ? undefined : signs
    return {
      route,
      method,
      file: fromRoot(context.nuxt, file),
      rules: guardedRoutes.filter(({ pattern }) => covers(pattern, route)).map(rule => rule.route),
      checks: !!counted?.checks,
      skips: !!counted?.skips,
      excepted: excepted.some(pattern => covers(pattern, route)),
      cached,
      parsed: !!signs,
    }
  }

  const listed: ListedHandler[] = []
  // One at a time, since an app may have more handlers than a process may open files.
  for (const handler of appHandlers(context)) listed.push(await describe(handler))
  return listed.sort(byRoute)
}
