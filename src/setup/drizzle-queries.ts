// Drizzle 1.0 never calls a function that is the `where` of `db.query`, and returns every row. The filter inside is
// then never made, so only the build can see that it is lost.
import { readFile } from 'node:fs/promises'
import { directoryToURL, tryImportModule } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { glob } from 'tinyglobby'
import { AccessError } from '../runtime/core'
import { fromRoot } from './context'
import { serverDirsOf } from './server-dirs'
import { childrenOf, parseScript } from './syntax'
import type { Node } from './syntax'

/** Whether a node is the text `name`, or the name after a dot. */
function isNamed(node: Node, name: string): boolean {
  if (node.type === 'MemberExpression') return isNamed(node.property, name)
  return (node.type === 'Identifier' && node.name === name) || (node.type === 'StringLiteral' && node.value === name)
}

/** `db.query.posts.findMany(…)`, or `findFirst`. */
function isQuery(node: Node): boolean {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false
  const table = node.callee.object
  const finds = isNamed(node.callee, 'findMany') || isNamed(node.callee, 'findFirst')
  return finds && table.type === 'MemberExpression' && isNamed(table.object, 'query')
}

function isWhereFunction(node: Node): boolean {
  if (node.type === 'ObjectMethod') return isNamed(node.key, 'where')
  if (node.type !== 'ObjectProperty' || !isNamed(node.key, 'where')) return false
  return node.value.type === 'ArrowFunctionExpression' || node.value.type === 'FunctionExpression'
}

function linesIn(node: Node, isInQuery: boolean): number[] {
  if (isInQuery && isWhereFunction(node)) return [node.loc!.start.line]
  return childrenOf(node).flatMap(([, child]) => linesIn(child, isInQuery || isQuery(node)))
}

function whereFunctionsIn(source: string): number[] {
  try {
    return /\bfind(?:Many|First)\b/.test(source) ? linesIn(parseScript(source, { jsx: false }), false) : []
  }
  catch {
    // The bundler says what is wrong with the file.
    return []
  }
}

/** Where the server's files have such a function, if any of them makes a filter. */
async function findWhereFunctions(nuxt: Nuxt): Promise<string[]> {
  const files: { file: string, source: string }[] = []
  for (const cwd of new Set(serverDirsOf(nuxt))) {
    for (const file of await glob('**/*.{ts,mts,js,mjs}', { cwd, absolute: true, ignore: ['**/node_modules/**'] })) {
      files.push({ file, source: await readFile(file, 'utf8') })
    }
  }
  if (!files.some(({ source }) => source.includes('toDrizzleWhere'))) return []
  const places = files.flatMap(({ file, source }) => whereFunctionsIn(source).map(line => `${fromRoot(nuxt, file)}:${line}`))
  return places.sort()
}

export function setupDrizzleCheck(nuxt: Nuxt): void {
  if (nuxt.options._prepare) return
  nuxt.hook('build:before', async () => {
    const places = await findWhereFunctions(nuxt)
    if (!places.length) return
    const drizzle = await tryImportModule<object>('drizzle-orm', { url: directoryToURL(nuxt.options.rootDir) })
    if (!drizzle || !('defineRelations' in drizzle)) return
    throw new AccessError('unsupported-filter', 'Drizzle 1.0 ignores a function as the "where" of db.query, '
      + `and returns every row: ${places.join(', ')}. `
      + 'Write where: { RAW: table => toDrizzleWhere(plan, table, { db }) }, or one of Drizzle\'s filter objects.')
  })
}
