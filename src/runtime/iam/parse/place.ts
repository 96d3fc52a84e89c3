import type { Mask } from '../../core'
import { didYouMean, isList, isPlainObject, isText, kindName, parseMask, parsePattern } from '../../core/internal'
import { idProblem, scopeProblem } from '../base/ids'
import type { Attributes, ValidationIssue } from '../types'

const MAX_ERRORS = 100

/**
 * What databases add to a document. Any other unknown key could be a misspelt limit, such as `target` or `condition`.
 */
const BOOKKEEPING = /^(?:_id|__v|(?:created|updated)(?:At|_at))$/

/** A position in a role or a policy being read, which collects the problems found there. */
export class Place {
  readonly path: string
  readonly #found: { issues: ValidationIssue[], errors: number }

  constructor(path = '', found = { issues: [] as ValidationIssue[], errors: 0 }) {
    this.path = path
    this.#found = found
  }

  get issues(): ValidationIssue[] {
    return this.#found.issues
  }

  get valid(): boolean {
    return !this.#found.errors
  }

  at(key: string | number): Place {
    if (typeof key === 'number') return new Place(`${this.path}[${key}]`, this.#found)
    return new Place(this.path ? `${this.path}.${key}` : key, this.#found)
  }

  error(code: string, message: string): undefined {
    if (this.#found.errors < MAX_ERRORS) this.issues.push({ type: 'error', code, message, path: this.path })
    this.#found.errors++
  }

  warn(code: string, message: string): void {
    if (this.issues.length < MAX_ERRORS) this.issues.push({ type: 'warning', code, message, path: this.path })
  }

  expected(what: string, value: unknown): undefined {
    return this.#reject(value, 'INVALID_TYPE', `Expected ${what}, but got ${kindName(value)}.`)
  }

  /** A value that is not there has a code of its own, whatever was expected. */
  #reject(value: unknown, code: string, message: string): undefined {
    return this.error(value === undefined ? 'MISSING_FIELD' : code, message)
  }

  object(value: unknown, keys: readonly string[]): Attributes | undefined {
    if (!isPlainObject(value)) return this.expected(`a plain object with ${keys.join(', ')}`, value)
    for (const key of Object.keys(value)) {
      if (keys.includes(key) || BOOKKEEPING.test(key)) continue
      this.at(key).error('UNKNOWN_KEY', `Unknown key.${didYouMean(key, keys)} The keys are ${keys.join(', ')}.`)
    }
    return value
  }

  /** Reads each element. It stops once enough has gone wrong, which also ends a condition that holds itself. */
  list<T>(value: unknown, read: (item: unknown, place: Place) => T | undefined): T[] {
    if (!isList(value)) return this.expected('a list', value) ?? []
    const items: T[] = []
    for (let i = 0; i < value.length && this.#found.errors < MAX_ERRORS; i++) {
      const item = read(value[i], this.at(i))
      if (item !== undefined) items.push(item)
    }
    return items
  }

  text(value: unknown): string | undefined {
    return isText(value) ? value : this.expected('text', value)
  }

  number(value: unknown): number | undefined {
    return Number.isFinite(value) ? value as number : this.expected('a number', value)
  }

  id(value: unknown): string | undefined {
    const problem = idProblem(value)
    return problem ? this.#reject(value, 'INVALID_ID', problem) : value as string
  }

  /** Null is how a database says that there is none. */
  scope(value: unknown): string | undefined {
    if (value == null) return undefined
    const problem = scopeProblem(value)
    return problem ? this.error('INVALID_SCOPE', problem) : value as string
  }

  oneOf<Word extends string>(value: unknown, words: readonly Word[], code: string): Word | undefined {
    if (words.includes(value as Word)) return value as Word
    const hint = isText(value) ? didYouMean(value, words) : ''
    return this.#reject(value, code, `Expected one of ${words.join(', ')}, but got ${kindName(value)}.${hint}`)
  }

  /** An action or a resource, with its wildcard if it has one. */
  pattern(value: unknown): string | undefined {
    return isText(value) ? this.#parsed('INVALID_NAME', () => parsePattern(value, '')) : this.expected('a name', value)
  }

  mask(value: unknown): Mask | undefined {
    return this.#parsed('INVALID_MASK', () => parseMask(value, ''))
  }

  /** Runs one of the core's parsers, and notes its refusal here. */
  #parsed<T>(code: string, parse: () => T): T | undefined {
    try {
      return parse()
    }
    catch (error) {
      // The core's message opens with where the fault is, which this place says already.
      const message = (error as Error).message.replace(/^.*?: (.)/, (_, first: string) => first.toUpperCase())
      return this.error(code, message)
    }
  }

  /** The optional fields that decide nothing. */
  notes({ description, metadata }: Attributes): void {
    if (description != null) this.at('description').text(description)
    if (metadata != null && !isPlainObject(metadata)) this.at('metadata').expected('an object', metadata)
  }
}
