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
export interface Needs {
  id: boolean
  scope: boolean
  /** Lists that hold references, which the core reads as one value at `$lists.<position>` in the environment. */
  lists: Term[][]
}

export const createNeeds = (): Needs => ({ id: false, scope: false, lists: [] })

function termOf(text: string): PathTerm | undefined {
  if (Object.hasOwn(FIXED, text)) return FIXED[text]
  const prefix = OPEN.find(start => text.startsWith(start))
  const path = text.slice(prefix?.length).split('.')
  if (!prefix || path.some(key => key === '' || key === '__proto__')) return undefined
  if (prefix === 'environment.') return path[0]!.startsWith('$') ? undefined : { from: 'environment', path }
  return prefix === 'subject.attributes.' ? { from: 'subject', path: ['attributes', ...path] } : { path }
}

function hint(text: string, sign = ''): string {
  const name = text.split('.').at(-1)!.slice(0, 100)
  const guesses = [...Object.keys(FIXED), ...OPEN.map(prefix => prefix + name)].map(path => sign + path).filter(path => path !== text)
  // Code rules spell these two roots another way.
  const respelt = text.replace(/^\$?ctx\.(?=id$|roles$)/, 'subject.').replace(/^\$?ctx\./, 'subject.attributes.').replace(/^\$?env\./, 'environment.')
  return `${didYouMean(text, termOf(respelt) ? [sign + respelt] : guesses)} Paths are ${Object.keys(FIXED).join(', ')}, and those under ${OPEN.map(prefix => prefix.slice(0, -1)).join(', ')}.`
}

function note(term: PathTerm, needs: Needs): PathTerm {
  needs.scope ||= term === SCOPE
  needs.id ||= !term.from && term.path[0] === 'id'
  return term
}

export function parseField(text: unknown, place: Place, needs: Needs): PathTerm | undefined {
  if (!isText(text)) return place.expected('a path such as "resource.attributes.status"', text)
  const term = termOf(text)
  return term ? note(term, needs) : place.error('INVALID_FIELD', `${kindName(text)} is not a path.${hint(text)}`)
}

/** A reference or a literal, to compare with `field`. */
export function parseValue(written: unknown, place: Place, needs: Needs, field: PathTerm): Term | undefined {
  if (isText(written) && written.startsWith('$')) {
    const term = termOf(written.slice(1))
    if (term) return note(term, needs)
    // As plain text, a misspelt reference would make a deny false for ever.
    if (/^\$[a-z]+\./i.test(written)) {
      return place.error('INVALID_REFERENCE', `${kindName(written)} is not a reference.${hint(written, '$')} For that very text, write { $literal: … }.`)
    }
  }
  const value = isPlainObject(written) && Object.keys(written).join() === '$literal' ? written.$literal : written
  if (value instanceof Date && value.toJSON()) return { value: value.toJSON() }
  if (value === null || isText(value)) return { value }
  if (typeof value !== 'boolean' && !Number.isFinite(value)) return place.expected('text, a number, a boolean, a date, null or a reference', value)
  const textual = TEXTUAL.find(path => FIXED[path] === field)
  return textual ? place.error('INVALID_VALUE', `${textual} holds text, so ${value} would never match. Write "${value}".`) : { value }
}
