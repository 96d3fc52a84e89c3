import { ENFORCING_QUESTIONS } from '../../runtime/shared/enforcing'
import { childrenOf, parseScript, withoutTypes } from '../syntax'
import type { Node, Program } from '../syntax'
import { declarationsOf, helperNamesIn, lastName } from './names'
import type { HelperName } from './names'

/** What the text of a handler's file shows. */
export interface Signs {
  checks: boolean
  /** Whether it calls `skipAuthorization`. */
  skips: boolean
  /** Whether it exports a cached handler. */
  cached: boolean
}

type Call = Extract<Node, { type: 'CallExpression' | 'OptionalCallExpression' }>

const ENFORCING_HELPERS = ['authorize', 'defineAccessAdminHandler']
const QUESTIONS: readonly string[] = ENFORCING_QUESTIONS
const CACHING = ['defineCachedEventHandler', 'cachedEventHandler', 'defineCachedHandler']

const isCall = (node: Node): node is Call => node.type === 'CallExpression' || node.type === 'OptionalCallExpression'

function isCallOf(names: readonly string[], node: Node, helperName: HelperName): boolean {
  return isCall(node) && names.includes(helperName(node.callee) ?? '')
}

/** Leaves out what is inside a cached handler, which does not run for each request. */
function callsIn(node: Node, helperName: HelperName): Call[] {
  if (isCallOf(CACHING, node, helperName)) return []
  const below = childrenOf(node).flatMap(([, child]) => callsIn(child, helperName))
  return isCall(node) ? [node, ...below] : below
}

/** Other libraries have these names too, as in `z.string().check(…)`, so the call must also have a checker's shape. */
function isQuestion({ callee, arguments: given }: Call): boolean {
  const namesPermission = given.length >= 2 || given[0]?.type === 'SpreadElement'
  const isOnResultOfCall = 'object' in callee && isCall(callee.object)
  return QUESTIONS.includes(lastName(callee) ?? '') && namesPermission && !isOnResultOfCall
}

function defaultExportOf(program: Program): Node | undefined {
  const statement = program.body.find(node => node.type === 'ExportDefaultDeclaration')
  const exported = statement && withoutTypes(statement.declaration)
  if (exported?.type !== 'Identifier') return exported
  const value = declarationsOf(program).get(exported.name)
  return value && withoutTypes(value)
}

/** Throws on a file that does not parse. */
export function signsIn(source: string, file: string): Signs {
  const program = parseScript(source, { jsx: !file.endsWith('ts') })
  const helperName = helperNamesIn(program)
  const calls = callsIn(program, helperName)
  const callsAny = (names: readonly string[]): boolean => calls.some(call => isCallOf(names, call, helperName))

  // Only the request's checker counts, and that comes from `getAccess`.
  const asksChecker = callsAny(['getAccess']) && calls.some(isQuestion)
  const exported = defaultExportOf(program)
  return {
    checks: callsAny(ENFORCING_HELPERS) || asksChecker,
    skips: callsAny(['skipAuthorization']),
    cached: !!exported && isCallOf(CACHING, exported, helperName),
  }
}
