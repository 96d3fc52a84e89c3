import { execFileSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { scratch } from '../support/app.ts'

// It stands in for the builder, which the package test runs for real.
const BUILDER = `#!/bin/sh
[ "$1" = build ] || exit 0
echo >> builds
mkdir -p .nuxt dist && cp src/module.ts dist/module.mjs
! grep -q broken src/module.ts
`

it.skipIf(process.platform === 'win32')('builds again only if the sources or the build have changed', () => {
  const dir = scratch({ 'src/module.ts': 'first', 'bin/nuxt-module-build': BUILDER })
  onTestFinished(() => rmSync(dir, { recursive: true }))
  chmodSync(join(dir, 'bin/nuxt-module-build'), 0o755)
  const env = { PATH: join(dir, 'bin') + delimiter + process.env.PATH }
  function buildsAfterPrepare() {
    execFileSync(process.execPath, [join(root, 'scripts/prepare.mjs')], { cwd: dir, env, stdio: 'pipe' })
    return readFileSync(join(dir, 'builds'), 'utf8').length
  }

  expect([buildsAfterPrepare(), buildsAfterPrepare()]).toEqual([1, 1])
  writeFileSync(join(dir, 'src/module.ts'), 'second')
  expect([buildsAfterPrepare(), buildsAfterPrepare()]).toEqual([2, 2])
  rmSync(join(dir, 'dist/module.mjs'))
  expect(buildsAfterPrepare()).toBe(3)

  writeFileSync(join(dir, 'src/module.ts'), 'broken')
  expect(buildsAfterPrepare).toThrow()
  expect(buildsAfterPrepare).toThrow()
})
