import { parse } from '@babel/parser'
import type { ParserPlugin } from '@babel/parser'
import type { Identifier, Node, Program, Statement } from '@babel/types'
import { extractIdentifiers, generateCodeFrame, isFunctionType, unwrapTSNode, walkIdentifiers } from '@vue/compiler-core'
import MagicString from 'magic-string'
import type { SourceMap } from 'magic-string'
import { takesSegments } from './can-signature'

/** A name that the file reads, with the nodes around it from the outermost in. */
interface Use {
  id: Identifier
  parents: Node[]
}

interface Rewritten {
  code: string
  map: SourceMap
}

const FIX = 'Take the store whole at the top (const store = useSomeStore()), and read it only inside __can__.'

const isComposable = (name: string): boolean => /^(?:use[A-Z]|tryUse[A-Z]|inject$|getActivePinia$)/.test(name)

const declarationOf = (statement: Statement): Node =>
  statement.type === 'ExportNamedDeclaration' && statement.declaration ? statement.declaration : statement

function namesOf(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(namesOf)
  if (node.type === 'VariableDeclarator') return extractIdentifiers(node.id).map(id => id.name)
  if (node.type !== 'FunctionDeclaration' && node.type !== 'ClassDeclaration') return []
  return node.id ? [node.id.name] : []
}

const isCall = (node: Node): boolean => node.type === 'CallExpression' || node.type === 'NewExpression'

/** The name of the function that a node calls, if it is a call by a plain name. */
function calleeOf(node: Node): string | undefined {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' ? node.callee.name : undefined
}

function mayExportCan(statement: Statement): boolean {
  if (statement.type === 'ExportAllDeclaration') return true
  if (statement.type !== 'ExportNamedDeclaration') return false
  const listed = statement.specifiers
    .map(({ exported }) => exported.type === 'Identifier' ? exported.name : exported.value)
  return [...namesOf(declarationOf(statement)), ...listed].includes('__can__')
}

/** Each `const name = useSomething()` at the top of the file, by its name. */
function storesOf({ body }: Program): Map<string, Node> {
  const stores = new Map<string, Node>()
  for (const statement of body) {
    if (statement.type !== 'VariableDeclaration') continue
    for (const { id, init } of statement.declarations) {
      if (id.type !== 'Identifier' || !init) continue
      const callee = calleeOf(unwrapTSNode(init))
      if (callee && isComposable(callee)) stores.set(id.name, init)
    }
  }
  return stores
}

/** Every read of, and assignment to, a name that is not local to a function or a block. */
function usesOf({ body }: Program): Use[] {
  const uses: Use[] = []
  const stack: Node[] = []
  const includeAll = true
  for (const statement of body.filter(node => node.type !== 'ImportDeclaration')) {
    walkIdentifiers(statement, (id, parent, parents, isReference, isLocal) => {
      const assigned = parent?.type === 'AssignmentExpression' && parent.left === id
      if ((isReference || assigned) && !isLocal) uses.push({ id, parents: [...parents] })
    }, includeAll, stack)
  }
  return uses
}

/**
 * Whether a use waits for a call from outside.
 * A function handed to a top-level call, such as `computed`, may run or be cached at once.
 */
function isDeferred({ parents }: Use): boolean {
  const outermost = parents.findIndex(isFunctionType)
  if (outermost < 0) return false
  return !parents.slice(0, outermost).some(node => isCall(node) && calleeOf(node) !== 'defineStore')
}

/** The names of the outermost declaration around a use. */
function ownersOf({ parents }: Use): string[] {
  const owner = parents.find(node => node.type !== 'VariableDeclaration' && namesOf(node).length)
  return owner ? namesOf(owner) : []
}

/** The first use that would keep one request's data for all the others. */
function findUnsafe(program: Program, uses: Use[], stores: Map<string, Node>): Use | undefined {
  const topLevel = new Set(program.body.flatMap(statement => namesOf(declarationOf(statement))))
  const personal = new Set(stores.keys())
  const isPersonal = ({ id }: Use): boolean => personal.has(id.name) || isComposable(id.name)
  // A function that reads a store is as personal as the store.
  let sizeBefore: number
  do {
    sizeBefore = personal.size
    for (const name of uses.filter(isPersonal).flatMap(ownersOf)) {
      if (topLevel.has(name)) personal.add(name)
    }
  } while (personal.size > sizeBefore)

  const shared = new Set(uses.filter(({ id }) => topLevel.has(id.name)).map(({ id }) => id.start))
  const writesShared = (node: Node): boolean => node.type === 'AssignmentExpression' && shared.has(node.left.start)
  const initializers = [...stores.values()]
  return uses.filter(isPersonal).find((use) => {
    if (use.parents.some(writesShared)) return true
    if (isDeferred(use) || use.parents.some(node => initializers.includes(node))) return false
    // Naming a function, as in `export { check as __can__ }`, does not run it.
    return stores.has(use.id.name) || use.parents.some(isCall)
  })
}

function unsafeError(code: string, file: string, { name, loc, start, end }: Identifier): Error {
  const { line, column } = loc!.start
  return new Error(`[nuxt-can] ${file}:${line}:${column + 1}: this use of ${name} outlives the request, `
    + `so on a server every visitor would get the first visitor's permissions. ${FIX}`
    + `\n\n${generateCodeFrame(code, start!, end!)}`)
}

/**
 * Rewrites the `canFunctionImport` file so that a store taken at its top is taken once per app, on
 * first use. Throws, with the fix, if the file lacks the export or keeps a request's data another way.
 */
export function rewriteCanFile(code: string, file: string, perAppModule: string): Rewritten | undefined {
  const plugins: ParserPlugin[] = file.endsWith('x') ? ['typescript', 'jsx'] : ['typescript']
  const { program } = parse(code, { sourceType: 'module', sourceFilename: file, plugins })
  if (!program.body.some(mayExportCan)) {
    throw new Error(`[nuxt-can] nuxtCan.canFunctionImport: ${file} does not export __can__. `
      + 'Add: export function __can__(path: string[]) { … }')
  }

  if (takesSegments(program)) {
    throw new Error(`[nuxt-can] ${file}: __can__ takes each segment of the path as an argument, as in nuxt-can 1.1, `
      + 'but it is called with one list. Write: export function __can__(path: string[]) { … }')
  }

  const uses = usesOf(program)
  const stores = storesOf(program)
  const unsafe = findUnsafe(program, uses, stores)
  if (unsafe) throw unsafeError(code, file, unsafe.id)
  if (!stores.size) return undefined

  // A getter and not a proxy: a composable may return a boolean, and any proxy is truthy.
  const source = new MagicString(code)
  source.append(`\nimport { perApp as __perApp__ } from ${JSON.stringify(perAppModule)}\n`)
  for (const { id, parents } of uses.filter(use => stores.has(use.id.name))) {
    const parent = parents.at(-1)
    source.appendLeft(id.end!, parent?.type === 'ObjectProperty' && parent.shorthand ? `: ${id.name}()` : '()')
  }
  for (const init of stores.values()) source.prependRight(init.start!, '__perApp__(() => ').appendLeft(init.end!, ')')
  return { code: source.toString(), map: source.generateMap({ source: file, hires: 'boundary', includeContent: true }) }
}
