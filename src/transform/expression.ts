import { parseExpression } from '@babel/parser'
import { extractIdentifiers, walkIdentifiers } from '@vue/compiler-core'
import { nameProblem } from './permissions'

type Node = Parameters<typeof extractIdentifiers>[0]

export interface Permission {
  resource: string
  action: string
  record?: Node
}

export interface Guard {
  /** The `__can__` calls, safe to use as an operand of `&&`. */
  code: string
  permissions: Permission[]
}

/** An expression that is no guard. The message has the fix. */
export class ExpressionError extends Error {}

const SHAPE = 'Write `can.resource.action` or `can.resource(record).action`, or join those with && and ||.'
const COMPUTED_NAME = 'has a computed name, which the build cannot check. '
  + 'Write the name out, or use v-if="can(action, resource)".'

function parse(code: string): Node {
  return parseExpression(code, { plugins: ['typescript'], createParenthesizedExpressions: true }) as Node
}

function quote(name: string): string {
  return `'${JSON.stringify(name).slice(1, -1).replaceAll('\'', '\\\'')}'`
}

function readPermission(node: Node, text: (node: Node) => string): Permission {
  const refuse = (message: string): never => {
    throw new ExpressionError(`\`${text(node)}\` ${message}`)
  }
  if (node.type === 'UnaryExpression' && node.operator === '!') {
    refuse('is negated. Drop the "!" and swap v-can for v-cannot, or the reverse.')
  }

  const names: string[] = []
  let record: Node | undefined
  let part = node
  while (true) {
    if (part.type === 'MemberExpression') {
      const key = part.property
      if (!part.computed && key.type === 'Identifier') names.unshift(key.name)
      else if (key.type === 'StringLiteral') names.unshift(key.value)
      else refuse(COMPUTED_NAME)
      part = part.object
    }
    else if (part.type === 'CallExpression' && names.length === 1 && !record) {
      record = part.arguments[0]
      if (part.arguments.length !== 1 || record?.type === 'SpreadElement') {
        refuse('must pass exactly one record: `can.post(post).update`.')
      }
      part = part.callee
    }
    else break
  }
  if (part.type !== 'Identifier' || !['can', '$can'].includes(part.name)) {
    refuse(`is not a permission. ${SHAPE} Put other conditions in a v-if.`)
  }
  if (names.length < 2) refuse(`needs both a resource and an action. ${SHAPE}`)

  const action = names.pop()!
  const resource = names.join('.')
  const problem = nameProblem('resource', resource) ?? nameProblem('action', action)
  if (problem) throw new ExpressionError(problem)
  return { resource, action, record }
}

/** Turns `can.post(post).update` into `__can__(['post', 'update'], post)`. */
export function parseGuard(expression: string): Guard {
  if (!expression.trim()) throw new ExpressionError(`The guard is empty. ${SHAPE}`)
  let root: Node
  try {
    root = parse(expression)
  }
  catch (error) {
    const reason = (error as Error).message.replace(/\.? \(\d+:\d+\)$/, '')
    throw new ExpressionError(`The guard is not valid JavaScript: ${reason}. ${SHAPE}`)
  }

  const permissions: Permission[] = []
  const text = (node: Node): string => expression.slice(node.start!, node.end!)
  const print = (node: Node): string => {
    if (node.type === 'ParenthesizedExpression') return `(${print(node.expression)})`
    if (node.type === 'LogicalExpression' && node.operator !== '??') {
      return `${print(node.left)} ${node.operator} ${print(node.right)}`
    }
    const permission = readPermission(node, text)
    permissions.push(permission)
    const path = [...permission.resource.split('.'), permission.action].map(quote).join(', ')
    return `__can__([${path}]${permission.record ? `, ${text(permission.record)}` : ''})`
  }
  const code = print(root)
  return { code: root.type === 'LogicalExpression' && root.operator === '||' ? `(${code})` : code, permissions }
}

/** The names that a parameter list declares, such as a slot's props. */
export function namesDeclaredBy(parameters: string): string[] {
  try {
    const arrow = parse(`(${parameters}) => {}`)
    if (arrow.type !== 'ArrowFunctionExpression') return []
    return arrow.params.flatMap(parameter => extractIdentifiers(parameter)).map(({ name }) => name)
  }
  catch {
    // Vue stops the build on the same syntax error.
    return []
  }
}

/** A name that the parameter list declares and one of the guard's records reads. */
export function findParameterRead(guard: Guard, parameters: string): string | undefined {
  const read = new Set<string>()
  for (const { record } of guard.permissions) {
    if (record) walkIdentifiers(record, ({ name }) => read.add(name))
  }
  return read.size ? namesDeclaredBy(parameters).find(name => read.has(name)) : undefined
}
