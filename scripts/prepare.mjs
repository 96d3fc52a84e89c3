// Builds `dist`, unless it is what these sources gave last time. npm runs this twice for an install from git, and again
// for `npm pack` after `npm ci`. It is JavaScript, since it runs on the Node of whoever installs the package.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

/** What the build reads and what it writes, so that an edit to either builds again. */
const PATHS = ['package.json', 'package-lock.json', 'tsconfig.json', 'build.config.ts', 'src', 'dist']
const STAMP = '.nuxt/built'

/** @type {(path: string) => string[]} */
function filesAt(path) {
  if (!existsSync(path)) return []
  return statSync(path).isDirectory() ? readdirSync(path).sort().flatMap(name => filesAt(join(path, name))) : [path]
}

/** @type {() => string} */
function fingerprint() {
  const hash = createHash('sha256')
  for (const file of PATHS.flatMap(filesAt)) hash.update(`${file}\0`).update(readFileSync(file)).update('\0')
  return hash.digest('hex')
}

const isCurrent = existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprint()
if (!isCurrent) {
  execSync('nuxt-module-build prepare && nuxt-module-build build', { stdio: 'inherit' })
  writeFileSync(STAMP, fingerprint())
}
