import { existsSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { run, writeFiles } from '../support/app.ts'

/** Runs a command in a folder. Resolves to what it printed, and rejects with that if it fails. */
export type Shell = (cwd: string, command: string, ...args: string[]) => Promise<string>

export const NPM_INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund']

const PATH = (process.env.PATH ?? '').split(delimiter)

/** A user's shell with this Node: nothing that `npm run` adds, so no tool of the checkout can stand in for a missing one. */
export function shellWith(node: string): Shell {
  const added = Object.keys(process.env).filter(name => /^npm_(?:package_|lifecycle_|command$|node_execpath$|config_(?:local_prefix|user_agent)$)|^(?:NODE|INIT_CWD)$/.test(name))
  const env = Object.fromEntries(added.map(name => [name, undefined as never]))
  return async (cwd, command, ...args) => {
    const folders = [dirname(node), join(cwd, 'node_modules/.bin'), ...PATH.filter(folder => !folder.endsWith('.bin'))]
    const { ok, output } = await run(command, args, cwd, { ...env, PATH: folders.join(delimiter) })
    if (!ok) throw new Error(`${[command, ...args].join(' ')} failed in ${cwd}:\n${output}`)
    return output
  }
}

export const shell = shellWith(process.execPath)

/** The path of a program whose version starts with `version`: from PATH, or else from its npm package, installed under `work`. */
export async function findTool(work: string, name: 'node' | 'pnpm' | 'bun', version: string): Promise<string> {
  const dir = join(work, `${name}-${version}`)
  const installed = join(dir, 'node_modules/.bin', name)
  for (const path of [installed, ...name === 'node' ? [process.execPath] : [], ...PATH.map(folder => join(folder, name))].filter(existsSync)) {
    const found = await shell(work, path, '--version').catch(() => '')
    if (found.replace(/^v/, '').startsWith(`${version}.`)) return path
  }
  writeFiles(dir, { 'package.json': JSON.stringify({ dependencies: { [name]: version }, allowScripts: { [name]: true } }) })
  await shell(dir, 'npm', ...NPM_INSTALL)
  return installed
}
