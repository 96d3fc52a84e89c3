import { didYouMean, isPlainObject, isText, kindName } from '../../core/internal'
import type { PathTerm, Term } from '../../core/internal'
import type { Place } from './place'

/** The scope travels in the environment, since every path of a guest's subject is null. */
export const SCOPE: PathTerm = { from: 'environment', path: ['$scope'] }
export const ROLES: PathTerm = { from: 'subject', path: ['roles'] }
export const ACTION: PathTerm = { from: 'request', path: ['action'] }
export const RESOURCE: PathTerm = { from: 'request', path: ['resource'] }

const FIXED: Record<string, PathTerm> = {
  'action': ACTION,
  'scope': SCOPE,
  'subject.id': { from: 'subject', path: ['id'] },
  'subject.roles': ROLES,
  'resource.type': RESOURCE,
  'resource.id': { path: ['id'] },
}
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
}

export const createUsage = (): Usage => ({ id: false, scope: false, lists: [] })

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

/** A reference or a literal, to compare with `field`. */
export function parseValue(written: unknown, place: Place, usage: Usage, field: PathTerm): Term | undefined {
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
  const isEscaped = isPlainObject(written) && Object.keys(written).join() === '$literal'
  return parseLiteral(isEscaped ? written.$literal : written, place, field)
}

function parseLiteral(value: unknown, place: Place, field: PathTerm): Term | undefined {
  if (value instanceof Date && value.toJSON()) return { value: value.toJSON() }
  if (value === null || isText(value)) return { value }
  if (typeof value !== 'boolean' && !Number.isFinite(value)) {
    return place.expected('text, a number, a boolean, a date, null or a reference', value)
  }
  const textual = TEXTUAL.find(path => FIXED[path] === field)
  if (!textual) return { value }
  return place.error('INVALID_VALUE', `${textual} holds text, so ${value} would never match. Write "${value}".`)
}
