import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it, onTestFinished } from 'vitest'
import { root } from '../support/aliases.ts'
import { run, scratch } from '../support/app.ts'

const tsc = (project: string) => run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', project], root)

it('compiles every *.test-d.ts, with each expected error', { timeout: 240_000 }, async () => {
  expect(await tsc(import.meta.dirname)).toEqual({ ok: true, output: '' })
})

it('names a wrong path in its error', { timeout: 240_000 }, async () => {
  const dir = scratch({
    'tsconfig.json': JSON.stringify({ extends: join(import.meta.dirname, 'tsconfig.json'), include: ['*.ts'] }),
    'policy.ts': `import { defineAccess } from 'nuxt-can/core'
      defineAccess<{ records: { post: { by: string, size: number } }, subject: { id: string, quota: number } }>({
        rules(allow) {
          allow('read', ['post', { by: ['eq', '$ctx.idd'] }])
          allow('read', ['post', { size: '$ctx.qouta' }])
        },
      })`,
  })
  onTestFinished(() => rmSync(dir, { recursive: true }))

  const { output } = await tsc(dir)
  expect(output).toContain(`Type '"$ctx.idd"' is not assignable`)
  expect(output).toContain(`Did you mean '"$ctx.quota"'?`)
  expect(output).not.toContain(`not assignable to type 'undefined'`)
})
