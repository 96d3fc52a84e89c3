import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import ts from 'typescript'
import { describe, expect, it } from 'vitest'
import { root, sourceEntries } from '../support/aliases.ts'

/** The packages that a file and all below it import, for their types too. */
function packagesOf(file, seen = new Set()) {
  if (seen.has(file)) return []
  seen.add(file)
  return ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.flatMap(({ fileName }) => fileName.startsWith('.')
    ? packagesOf(ts.resolveModuleName(fileName, file, { moduleResolution: ts.ModuleResolutionKind.Bundler }, ts.sys).resolvedModule.resolvedFileName, seen)
    : [fileName])
}

describe.each([
  ['express', ['express'], ['accessMiddleware', 'adminRouter', 'guard']],
  ['hono', ['hono'], ['accessMiddleware', 'adminHandler', 'guard']],
  ['nest', ['@nestjs/common'], ['ACCESS_ENGINE_TOKEN', 'Authorize', 'adminHandler', 'createEngineProvider', 'createTypedAuthorize', 'nestAccessGuard']],
  ['next', [], ['adminHandlers', 'checkAccess', 'createNextMiddleware', 'getPermissions', 'withAccess']],
  ['generic', [], ['createSubjectCan', 'extractEnvironment', 'generatePermissionMap']],
])('nuxt-can/server/%s', (name, types, exports) => {
  const entry = sourceEntries[`nuxt-can/server/${name}`]

  it('exports its names, and imports nothing at run time', async () => {
    const { metafile } = await build({ entryPoints: [entry], bundle: true, packages: 'external', format: 'esm', metafile: true, write: false, outdir: join(root, '.tmp') })
    const [output] = Object.values(metafile.outputs)
    expect([output.imports, output.exports.toSorted()]).toEqual([[], [...exports, 'METHOD_ACTION_MAP'].toSorted()])
  })

  it('needs the types of no other framework', () => {
    expect([...new Set(packagesOf(entry))].filter(name => !name.startsWith('@eslint-community/regexpp'))).toEqual(types)
  })
})
