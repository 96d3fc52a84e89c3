import { expect, it } from 'vitest'
import { sourceEntries } from '../support/aliases.ts'
import { exportsOf } from './contents.ts'
import { manifest } from './pack.ts'
import { PUBLIC_API, namesIn } from './public-api.ts'

const found = exportsOf(sourceEntries)

it('publishes the listed subpaths and no other', () => {
  expect(Object.keys(found).sort()).toEqual(Object.keys(PUBLIC_API).sort())
})

it.each(Object.entries(PUBLIC_API))('%s exports the listed values and types, and no other', (name, { values, types }) => {
  expect(found[name]).toEqual({ values: namesIn(values), types: namesIn(types) })
})

it('lets no integration stop an install, since npm enforces the range of an optional peer too', () => {
  const integrations = Object.entries(manifest.peerDependencies).filter(([name]) => name !== 'vue')
  expect(integrations.filter(([name, range]) => range !== '*' || !manifest.peerDependenciesMeta[name]?.optional)).toEqual([])
})
