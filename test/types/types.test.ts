import { join } from 'node:path'
import { expect, it } from 'vitest'
import { root } from '../support/aliases.ts'
import { run } from '../support/app.ts'

it('compiles every *.test-d.ts, with each expected error', { timeout: 240_000 }, async () => {
  const result = await run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', import.meta.dirname], root)
  expect(result).toEqual({ ok: true, output: '' })
})
