import { didYouMean, isEscaped, isText, kindName, literalProblem } from '../../core/internal'
import type { CompareOptions, PathTerm, Term } from '../../core/internal'
import type { Place } from './place'

/** The scope travels in the environment, since every path of a guest's subject is null. */
export const SCOPE: PathTerm = { from: 'environment', path: ['$scope'] }
export const ROLES: PathTerm = { from: 'subject', path: ['roles'] }
export const SUBJECT_ID: PathTerm = { from: 'subject', path: ['id'] }
export const RESOURCE_ID: PathTerm = { path: ['id'] }
export const ACTION: PathTerm = { from: 'request', path: ['action'] }
export const RESOURCE: PathTerm = { from: 'request', path: ['resource'] }

const FIXED: Record<string, PathTerm> = {
  'action': ACTION,
  'scope': SCOPE,
  'subject.id': SUBJECT_ID,
  'subject.roles': ROLES,
  'resource.type': RESOURCE,
  'resource.id': RESOURCE_ID,
}

/** The engine and its guards turn these into text, so each equals the whole number that it spells. */
export const isId = (term: Term): boolean => term === SUBJECT_ID || term === RESOURCE_ID || term === SCOPE

/** Paths that only ever hold text. */
const TEXTUAL = ['action', 'scope', 'subject.id', 'subject.roles', 'resource.type']
const OPEN = ['subject.attributes.', 'resource.attributes.', 'environment.']

/** What the parsed conditions read, so that a check prepares no more than that. */
export interface Usage {
  /** Whether any reads the resource's id. */
  id: boolean
  /** Whether any reads the scope. */
  scope: boolean
  /** Lists that hold references, which the core reads as one value at `$lists.<position>` in the environment. */
  lists: Term[][]
  /** How many states their regular expressions have together. */
  states: number
}

export const createUsage = (): Usage => ({ id: false, scope: false, lists: [], states: 0 })

function termOf(text: string): PathTerm | undefined {
  if (Object.hasOwn(FIXED, text)) return FIXED[text]
  const prefix = OPEN.find(start => text.startsWith(start))
  const path = text.slice(prefix?.length).split('.')
  if (!prefix || path.some(key => key === '' || key === '__proto__')) return undefined
  if (prefix === 'environment.') return path[0]!.startsWith('$') ? undefined : { from: 'environment', path }
  return prefix === 'subject.attributes.' ? { from: 'subject', path: ['attributes', ...path] } : { path }
}

/** Code rules spell the roots of the subject and the environment another way. */
function respell(text: string): string {
  return text
    .replace(/^\$?ctx\.(?=id$|roles$)/, 'subject.')
    .replace(/^\$?ctx\./, 'subject.attributes.')
    .replace(/^\$?env\./, 'environment.')
}

/** The paths that `text` may have meant. `sign` is what stands before each: `$` in a reference. */
function guessesFor(text: string, sign: string): string[] {
  const respelt = respell(text)
  if (termOf(respelt)) return [sign + respelt]
  const name = text.split('.').at(-1)!.slice(0, 100)
  const paths = [...Object.keys(FIXED), ...OPEN.map(prefix => prefix + name)]
  return paths.map(path => sign + path).filter(path => path !== text)
}

function hint(text: string, sign = ''): string {
  const fixed = Object.keys(FIXED).join(', ')
  const roots = OPEN.map(prefix => prefix.slice(0, -1)).join(', ')
  return `${didYouMean(text, guessesFor(text, sign))} Paths are ${fixed}, and those under ${roots}.`
}

function note(term: PathTerm, usage: Usage): PathTerm {
  usage.scope ||= term === SCOPE
  usage.id ||= !term.from && term.path[0] === 'id'
  return term
}

export function parseField(text: unknown, place: Place, usage: Usage): PathTerm | undefined {
  if (!isText(text)) return place.expected('a path such as "resource.attributes.status"', text)
  const term = termOf(text)
  return term ? note(term, usage) : place.error('INVALID_FIELD', `${kindName(text)} is not a path.${hint(text)}`)
}

/** What a value is compared with, and how. */
export interface Comparing {
  readonly field: PathTerm
  readonly options: CompareOptions
}

/** A reference or a literal. */
export function parseValue(written: unknown, place: Place, usage: Usage, comparing: Comparing): Term | undefined {
  if (isText(written) && written.startsWith('$')) {
    const term = termOf(written.slice(1))
    if (term) return note(term, usage)
    // As plain text, a misspelt reference would make a deny false for ever.
    if (/^\$[a-z]+\./i.test(written)) {
      return place.error(
        'INVALID_REFERENCE',
        `${kindName(written)} is not a reference.${hint(written, '$')} For that very text, write { $literal: … }.`,
      )
    }
  }
  return parseLiteral(isEscaped(written) ? written.$literal : written, place, comparing)
}

function parseLiteral(value: unknown, place: Place, { field, options: { as } }: Comparing): Term | undefined {
  const problem = as && literalProblem(value, as)
  if (problem) return place.error('INVALID_VALUE', problem)
  if (value instanceof Date && value.toJSON()) return { value: value.toJSON() }
  if (value === null || isText(value)) return { value }
  if (typeof value !== 'boolean' && !Number.isFinite(value)) {
    return place.expected('text, a number, a boolean, a date, null or a reference', value)
  }
  const textual = TEXTUAL.find(path => FIXED[path] === field)
  if (!textual || as) return { value }
  return place.error('INVALID_VALUE', `${textual} holds text. Write "${value}".`)
}

/** The items of a list that holds references, if that is what the term stands for. */
export function listAt({ from, path }: Term, { lists }: Usage): Term[] | undefined {
  const isList = from === 'environment' && (path[0] === '$lists' || path[0] === '$strictLists')
  return isList ? lists[Number(path[1])] : undefined
}
