import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))

const { exports } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'))

/** Each published subpath and the source file behind it, so tests import what users import. */
export const sourceEntries: Record<string, string> = Object.fromEntries(
  Object.entries<{ default?: string }>(exports).flatMap(([subpath, target]) => target.default
    ? [[`nuxt-can${subpath.slice(1)}`, root + target.default.replace('./dist', 'src').replace(/\.m?js$/, '.ts')]]
    : []),
)

export const sourceAliases = Object.entries(sourceEntries)
  .map(([name, replacement]) => ({ find: new RegExp(`^${name}$`), replacement }))
