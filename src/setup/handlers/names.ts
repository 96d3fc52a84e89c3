import type { Node, Program } from '../syntax'

/** The name of the helper that a callee stands for, if it stands for one. */
export type HelperName = (callee: Node) => string | undefined

type Import = Extract<Node, { type: 'ImportDeclaration' }>

/** Where our helpers and Nitro's come from. An `authorize` from anywhere else is another function. */
const HELPER_SOURCES = /^(?:#imports|#?nuxt-can|#?nitro|nitropack|nuxt\/server)(?:\/|$)/

/** Stands for `import * as name`. */
const NAMESPACE = '*'

/** The name after the dot, or the whole of a plain name. */
export function lastName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name
  if (node.type === 'StringLiteral') return node.value
  if (node.type !== 'MemberExpression' && node.type !== 'OptionalMemberExpression') return undefined
  const isVariable = node.computed && node.property.type !== 'StringLiteral'
  return isVariable ? undefined : lastName(node.property)
}

function importedName(specifier: Import['specifiers'][number]): string | undefined {
  if (specifier.type === 'ImportNamespaceSpecifier') return NAMESPACE
  return specifier.type === 'ImportSpecifier' ? lastName(specifier.imported) : undefined
}

/** What the top of the file declares, each name with its value. */
export function declarationsOf({ body }: Program): Map<string, Node | undefined> {
  const declared = new Map<string, Node | undefined>()
  for (const statement of body) {
    const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement
    if (node?.type === 'FunctionDeclaration' && node.id) declared.set(node.id.name, node)
    if (node?.type !== 'VariableDeclaration') continue
    for (const { id, init } of node.declarations) {
      if (id.type === 'Identifier') declared.set(id.name, init ?? undefined)
    }
  }
  return declared
}

/** Follows the file's imports. A name that the file neither imports nor declares is an auto-import. */
export function helperNamesIn(program: Program): HelperName {
  const meanings = new Map<string, string | undefined>()
  for (const name of declarationsOf(program).keys()) meanings.set(name, undefined)
  for (const statement of program.body) {
    if (statement.type !== 'ImportDeclaration') continue
    const bringsHelpers = HELPER_SOURCES.test(statement.source.value)
    for (const specifier of statement.specifiers) {
      meanings.set(specifier.local.name, bringsHelpers ? importedName(specifier) : undefined)
    }
  }

  return function helperName(callee: Node): string | undefined {
    if (callee.type === 'Identifier') return meanings.has(callee.name) ? meanings.get(callee.name) : callee.name
    const isOfNamespace = callee.type === 'MemberExpression' && helperName(callee.object) === NAMESPACE
    return isOfNamespace ? lastName(callee) : undefined
  }
}
