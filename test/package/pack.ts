import { cpSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { basename, join, relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import { root } from '../support/aliases.ts'
import { shell } from './shell.ts'

export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

/** Building in a copy leaves the checkout's `dist` and `.nuxt` to whatever else is running. */
function copyCheckout(dir: string): string {
  rmSync(dir, { recursive: true, force: true })
  const isSource = (path: string) => !/^(?:node_modules|dist|\.(?:git|nuxt|output|tmp))$/.test(basename(path)) && relative(root, path) !== 'test'
  cpSync(root, dir, { recursive: true, filter: isSource })
  return dir
}

/** Runs `npm pack` on the checkout as it is now. Returns the tarball's path. */
export async function pack(work: string): Promise<string> {
  const dir = copyCheckout(join(work, 'source'))
  symlinkSync(join(root, 'node_modules'), join(dir, 'node_modules'), 'junction')
  await shell(dir, 'npm', 'pack', '--pack-destination', work)
  return join(work, `${manifest.name}-${manifest.version}.tgz`)
}

/** A git URL of the checkout as it is now, committed or not. */
export async function gitUrl(work: string): Promise<string> {
  const dir = copyCheckout(join(work, 'repository'))
  await shell(dir, 'git', 'init')
  await shell(dir, 'git', 'add', '.')
  await shell(dir, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', 'commit', '-m', 'Snapshot')
  return `git+${pathToFileURL(dir)}`
}
