import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { root, sourceEntries } from '../support/aliases.ts'
import { run, scratch } from '../support/app.ts'

it('passes the examples of docs/testing.md, under plain Vitest and under @nuxt/test-utils', async () => {
  const page = readFileSync(join(root, 'docs/testing.md'), 'utf8')
  const examples = [...page.matchAll(/```\w+\n(?:\/\/|<!--) (\S+)(?: -->)?\n([\s\S]*?)```/g)]
    .map(([, name, code]) => [name, code.replace(/'(nuxt-can\/\w+)'/g, (_, entry) => JSON.stringify(sourceEntries[entry]))])
  const dir = scratch({
    ...Object.fromEntries(examples),
    'test/unit/permissions.md': page.match(/^\| Permission .*\n(?:\|.*\n)+/m)[0],
    'package.json': '{ "type": "module" }',
    'tsconfig.json': '{}',
    'nuxt.config.ts': `export default { modules: [${JSON.stringify(join(root, 'src/module'))}], compatibilityDate: '2026-12-01' }`,
    'server/access.ts': `import { policy } from '../shared/policy'\nexport default defineServerAccess({ policy, subject: () => null })`,
  })
  onTestFinished(() => rmSync(dir, { recursive: true }))

  const { ok, output } = await run(process.execPath, [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--maxWorkers=1'], dir, { CI: '1' })
  expect(output).toMatch(/Tests +4 passed \(4\)/)
  expect(output).not.toMatch(/\[nuxt-can\]|\[Vue warn\]/)
  expect(ok).toBe(true)
})
