import { readFileSync } from 'node:fs'
import type { SetupContext } from './context'

interface Manifest {
  exports: Record<string, { default?: string }>
}

/**
 * Points each `nuxt-can/…` import at this copy of the runtime. There is then one engine and one set
 * of types, also where the module comes from a layer and the app cannot resolve the package itself.
 */
export function setupAliases({ nuxt, resolve }: SetupContext): void {
  const { exports } = JSON.parse(readFileSync(resolve('../package.json'), 'utf8')) as Manifest
  for (const [subpath, target] of Object.entries(exports)) {
    const file = target.default?.match(/^\.\/dist\/(runtime\/.+)\.js$/)?.[1]
    if (file) nuxt.options.alias[`nuxt-can${subpath.slice(1)}`] = resolve(file)
  }
  nuxt.options.build.transpile.push(resolve('runtime'))
}
