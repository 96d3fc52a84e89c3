// nuxt-can 1.1 calls `__can__('post', 'edit')`. Given one list instead, such a function matches none of its own names,
// and one that blocks what it lists then allows everything.
import type { Function as FunctionNode, Identifier, Node, Program } from '@babel/types'
import { isFunctionType, unwrapTSNode, walkIdentifiers } from '@vue/compiler-core'

function valuesOf({ body }: Program): Map<string, Node> {
  const values = new Map<string, Node>()
  for (const statement of body) {
    const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration ?? statement : statement
    if (node.type === 'FunctionDeclaration' && node.id) values.set(node.id.name, node)
    for (const { id, init } of node.type === 'VariableDeclaration' ? node.declarations : []) {
      if (id.type === 'Identifier' && init) values.set(id.name, unwrapTSNode(init))
    }
    for (const specifier of node.type === 'ExportNamedDeclaration' && !node.source ? node.specifiers : []) {
      const isRenamed = specifier.type === 'ExportSpecifier' && specifier.local.name !== '__can__'
      if (isRenamed && (specifier.exported as Identifier).name === '__can__') values.set('__can__', specifier.local)
    }
  }
  return values
}

function canFunctionOf(program: Program): FunctionNode | undefined {
  const values = valuesOf(program)
  const value = values.get('__can__')
  const found = value?.type === 'Identifier' ? values.get(value.name) : value
  return found && isFunctionType(found) ? found : undefined
}

function typeOf(parameter: Node | undefined): Node | undefined {
  const annotation = parameter && 'typeAnnotation' in parameter ? parameter.typeAnnotation : undefined
  return annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined
}

/** Whether a rest parameter is only handed on to another function, which may take either form. */
function isOnlyForwarded({ body }: FunctionNode, rest: Node): boolean {
  let isRead = rest.type !== 'Identifier'
  walkIdentifiers(body, (id, parent, parents) => {
    const isArgument = parent?.type === 'SpreadElement' && parents.at(-2)?.type === 'CallExpression'
    if (id.name === (rest as Identifier).name && !isArgument) isRead = true
  })
  return !isRead
}

/** Whether the file's `__can__` takes each segment of the path as an argument of its own. */
export function takesSegments(program: Program): boolean {
  const found = canFunctionOf(program)
  const [first, second] = found?.params ?? []
  if (first?.type !== 'RestElement') {
    return typeOf(first)?.type === 'TSStringKeyword' || (second?.type === 'Identifier' && second.name === 'action')
  }
  const type = typeOf(first)
  const isListOf = (item: string): boolean => type?.type === 'TSArrayType' && type.elementType.type === item
  if (isListOf('TSStringKeyword')) return true
  // A tuple, or the parameters of another function, say what it takes.
  const isNamed = type?.type === 'TSTypeReference' && !(type.typeName as Identifier).name.endsWith('Array')
  const isDescribed = isNamed || type?.type === 'TSTupleType'
  return !isDescribed && !isOnlyForwarded(found!, first.argument)
}
