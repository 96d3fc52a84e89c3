import { parse } from '@babel/parser'
import type { CallExpression, Identifier, Node, Program, Statement } from '@babel/types'
import { extractIdentifiers, generateCodeFrame, isFunctionType, unwrapTSNode, walkIdentifiers } from '@vue/compiler-core'
import MagicString from 'magic-string'
import type { SourceMap } from 'magic-string'

/** A name that the file reads, with the nodes around it from the outermost in. */
interface Use {
  id: Identifier
  parents: Node[]
}

const FIX = 'Take the store whole at the top (const store = useSomeStore()), and read it only inside __can__.'

const isComposable = (name: string): boolean => /^(?:use[A-Z]|tryUse[A-Z]|inject$|getActivePinia$)/.test(name)

const declarationOf = (statement: Statement): Node =>
  statement.type === 'ExportNamedDeclaration' && statement.declaration ? statement.declaration : statement

function namesOf(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(namesOf)
  if (node.type === 'VariableDeclarator') return extractIdentifiers(node.id).map(id => id.name)
  return (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') && node.id ? [node.id.name] : []
}

function exportsCan({ body }: Program): boolean {
  return body.some(statement => statement.type === 'ExportAllDeclaration' || (statement.type === 'ExportNamedDeclaration' && [
    ...namesOf(declarationOf(statement)),
    ...statement.specifiers.map(({ exported }) => exported.type === 'Identifier' ? exported.name : exported.value),
  ].includes('__can__')))
}

/** Each `const name = useSomething()` at the top of the file, by its name. */
function storesOf({ body }: Program): Map<string, Node> {
  const stores = new Map<string, Node>()
  for (const statement of body) {
    for (const { id, init } of statement.type === 'VariableDeclaration' ? statement.declarations : []) {
      const call = init && unwrapTSNode(init)
      if (id.type === 'Identifier' && call?.type === 'CallExpression' && call.callee.type === 'Identifier' && isComposable(call.callee.name)) stores.set(id.name, init!)
    }
  }
  return stores
}

/** Whether a use waits for a call from outside. A function handed to a top-level call, such as `computed`, may run or be cached at once. */
function isDeferred({ parents }: Use): boolean {
  const outermost = parents.findIndex(isFunctionType)
  const isDefineStore = (call: CallExpression): boolean => call.callee.type === 'Identifier' && call.callee.name === 'defineStore'
  return outermost >= 0 && !parents.slice(0, outermost).some(node => node.type === 'NewExpression' || (node.type === 'CallExpression' && !isDefineStore(node)))
}

/** The first use that would keep one request's data for all the others. */
function findUnsafe(program: Program, uses: Use[], stores: Map<string, Node>): Use | undefined {
  const topLevel = new Set(program.body.flatMap(statement => namesOf(declarationOf(statement))))
  const personal = new Set(stores.keys())
  const isPersonal = ({ id }: Use): boolean => personal.has(id.name) || isComposable(id.name)
  const ownerOf = ({ parents }: Use): string[] => namesOf(parents.find(node => namesOf(node).length && node.type !== 'VariableDeclaration') ?? program)
  // A function that reads a store is as personal as the store.
  for (let size = -1; size !== personal.size;) {
    size = personal.size
    for (const use of uses.filter(isPersonal)) ownerOf(use).forEach(name => topLevel.has(name) && personal.add(name))
  }

  const shared = new Set(uses.filter(({ id }) => topLevel.has(id.name)).map(({ id }) => id.start))
  const writesShared = (node: Node): boolean => node.type === 'AssignmentExpression' && shared.has(node.left.start)
  const initializers = [...stores.values()]
  return uses.filter(isPersonal).find((use) => {
    if (use.parents.some(writesShared)) return true
    if (isDeferred(use) || use.parents.some(node => initializers.includes(node))) return false
    // Naming a function, as in `export { check as __can__ }`, does not run it.
    return stores.has(use.id.name) || use.parents.some(node => node.type === 'CallExpression' || node.type === 'NewExpression')
  })
}

/**
 * Rewrites the `canFunctionImport` file so that a store taken at its top is taken once per app, on
 * first use. Throws, with the fix, if the file lacks the export or keeps a request's data another way.
 */
export function rewriteCanFile(code: string, file: string, perAppModule: string): { code: string, map: SourceMap } | undefined {
  const { program } = parse(code, { sourceType: 'module', sourceFilename: file, plugins: file.endsWith('x') ? ['typescript', 'jsx'] : ['typescript'] })
  if (!exportsCan(program)) throw new Error(`[nuxt-can] nuxtCan.canFunctionImport: ${file} does not export __can__. Add: export function __can__(path: string[]) { … }`)

  const uses: Use[] = []
  const stack: Node[] = []
  for (const statement of program.body.filter(node => node.type !== 'ImportDeclaration')) {
    walkIdentifiers(statement, (id, parent, parents, isReference, isLocal) => {
      const assigned = parent?.type === 'AssignmentExpression' && parent.left === id
      if ((isReference || assigned) && !isLocal) uses.push({ id, parents: [...parents] })
    }, true, stack)
  }
  const stores = storesOf(program)
  const unsafe = findUnsafe(program, uses, stores)?.id
  if (unsafe) {
    throw new Error(`[nuxt-can] ${file}:${unsafe.loc!.start.line}:${unsafe.loc!.start.column + 1}: this use of ${unsafe.name} outlives the request, `
      + `so on a server every visitor would get the first visitor's permissions. ${FIX}\n\n${generateCodeFrame(code, unsafe.start!, unsafe.end!)}`)
  }
  if (!stores.size) return undefined

  // A getter and not a proxy: a composable may return a boolean, and any proxy is truthy.
  const source = new MagicString(code).append(`\nimport { perApp as __perApp__ } from ${JSON.stringify(perAppModule)}\n`)
  for (const { id, parents } of uses.filter(use => stores.has(use.id.name))) {
    const parent = parents.at(-1)
    source.appendLeft(id.end!, parent?.type === 'ObjectProperty' && parent.shorthand ? `: ${id.name}()` : '()')
  }
  for (const init of stores.values()) source.prependRight(init.start!, '__perApp__(() => ').appendLeft(init.end!, ')')
  return { code: source.toString(), map: source.generateMap({ source: file, hires: 'boundary', includeContent: true }) }
}
