import { abandon, checkKeys, isPlainObject, isText, kindName, refuse } from '../../core/internal'
import type {
  At, Binary, Condition, ConditionGroup, EnvironmentFields, Field, FieldValue, Operand, Operator,
  Paths, Reference, ResourceFields, Schema, Spelt, SubjectFields, Unary,
} from '../types'

type Part = Condition | ConditionGroup

/** Adds conditions to the builder it is given, or returns a group made elsewhere. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a callback with a block body returns nothing
export type WhenCallback<S extends Schema, R> = (when: When<S, R>) => Pick<When, 'buildAll'> | ConditionGroup | void

interface AsOptions {
  /** How to read both sides. */
  readonly as: NonNullable<Condition['as']>
}

/** The operators that take `as`. */
type Converting = Exclude<Binary, 'starts_with' | 'ends_with' | 'matches'>

type Readable = string | number | Date | null
type AsOperand<Op> = Op extends 'in' | 'nin' | 'subset_of' | 'superset_of' ? readonly Readable[] | `$${string}` : Readable

interface Compare<S extends Schema, R, Op> {
  <const V extends AsOperand<Op>>(
    field: Field<S, R>, value: Spelt<V, Reference<S, R>>, options: Op extends Converting ? AsOptions : never,
  ): When<S, R>
  <F extends Field<S, R>, const V extends Operand<FieldValue<S, R, F>, Op, Reference<S, R>>>(
    field: F, value: Spelt<V, Reference<S, R>>,
  ): When<S, R>
}

interface CheckUnder<S extends Schema, R, Fields> {
  (path: Paths<Fields>, operator: Unary): When<S, R>
  <Op extends Converting, const V extends AsOperand<Op>>(
    path: Paths<Fields>, operator: Op, value: Spelt<V, Reference<S, R>>, options: AsOptions,
  ): When<S, R>
  <P extends Paths<Fields>, Op extends Binary, const V extends Operand<At<Fields, P>, Op, Reference<S, R>>>(
    path: P, operator: Op, value: Spelt<V, Reference<S, R>>,
  ): When<S, R>
}

/** A name is never a reference, whatever it looks like. */
export const literal = (name: string): unknown => isText(name) && name.startsWith('$') ? { $literal: name } : name

/** Builds a condition. `R` is the resource whose attributes it may name. */
export class When<S extends Schema = Schema, R = '*'> {
  readonly #parts: Part[] = []
  /** How many parts each group built here holds, so that a callback which returns one does not count them twice. */
  readonly #built = new WeakMap<object, number>()

  /** Runs a callback, and groups all that it added or returned. */
  static collect<S extends Schema, R>(kind: 'all' | 'any' | 'none', callback: WhenCallback<S, R>): ConditionGroup {
    const builder = new When<S, R>()
    const result: unknown = callback(builder)
    let parts = [...builder.#parts]
    if (result instanceof When) {
      if (result !== builder) parts = parts.concat(result.#parts)
    }
    else if (isPlainObject(result)) {
      const alreadyInResult = builder.#built.get(result) ?? 0
      parts = [...parts.slice(alreadyInResult), result as ConditionGroup]
      const isLoneGroup = parts.length === 1 && !('field' in result)
      if (isLoneGroup && kind !== 'none') return result as ConditionGroup
    }
    else if (result !== undefined) {
      abandon(result)
      refuse(
        'invalid-condition',
        'when',
        `the callback returned ${kindName(result)}. `
        + 'It must return its builder, a condition group or nothing, and cannot be async.',
      )
    }
    if (!parts.length) {
      refuse(
        'invalid-condition',
        'when',
        'the callback added no condition and returned no group. '
        + 'Is a return missing, or a name misspelt? For "always", return { all: [] }.',
      )
    }
    if (kind === 'all') return { all: parts }
    if (kind === 'any') return { any: parts }
    return { none: parts }
  }

  #add(part: Part): this {
    this.#parts.push(part)
    return this
  }

  #test(field: string, operator: Operator, value?: unknown, options?: AsOptions): this {
    const test = value === undefined ? { field, operator } : { field, operator, value }
    if (options === undefined) return this.#add(test)
    checkKeys(options, ['as'], 'invalid-condition', `The options of "${operator}" on ${field}`)
    return this.#add({ ...test, ...options })
  }

  #compare(operator: Operator): (field: string, value: unknown, options?: AsOptions) => this {
    return (field, value, options) => this.#test(field, operator, value, options)
  }

  #under(prefix: string): (path: string, operator: Operator, value?: unknown, options?: AsOptions) => this {
    return (path, operator, value, options) => this.#test(prefix + path, operator, value, options)
  }

  #build<Group extends ConditionGroup>(group: Group): Group {
    this.#built.set(group, this.#parts.length)
    return group
  }

  /** Tests any path with any operator. */
  check(field: Field<S, R>, operator: Unary): this
  check<Op extends Converting, const V extends AsOperand<Op>>(
    field: Field<S, R>, operator: Op, value: Spelt<V, Reference<S, R>>, options: AsOptions,
  ): this
  check<F extends Field<S, R>, Op extends Binary, const V extends Operand<FieldValue<S, R, F>, Op, Reference<S, R>>>(
    field: F, operator: Op, value: Spelt<V, Reference<S, R>>,
  ): this
  check(field: string, operator: Operator, value?: unknown, options?: AsOptions): this {
    return this.#test(field, operator, value, options)
  }

  readonly eq: Compare<S, R, 'eq'> = this.#compare('eq')
  readonly neq: Compare<S, R, 'neq'> = this.#compare('neq')
  readonly gt: Compare<S, R, 'gt'> = this.#compare('gt')
  readonly gte: Compare<S, R, 'gte'> = this.#compare('gte')
  readonly lt: Compare<S, R, 'lt'> = this.#compare('lt')
  readonly lte: Compare<S, R, 'lte'> = this.#compare('lte')
  /** The field is one of these. A list field needs one element that is. */
  readonly in: Compare<S, R, 'in'> = this.#compare('in')
  /** A list field has this element, or a text field this text. */
  readonly contains: Compare<S, R, 'contains'> = this.#compare('contains')
  /** The field matches a regular expression, written as text, with no back-reference or look-around. */
  readonly matches: Compare<S, R, 'matches'> = this.#compare('matches')
  /** Tests one of the subject's attributes. */
  readonly attr: CheckUnder<S, R, SubjectFields<S>> = this.#under('subject.attributes.')
  /** Tests one of the resource's attributes. */
  readonly resourceAttr: CheckUnder<S, R, ResourceFields<S, R>> = this.#under('resource.attributes.')
  /** Tests a value of the environment. */
  readonly env: CheckUnder<S, R, EnvironmentFields<S>> = this.#under('environment.')

  /** The field is neither null nor missing. */
  exists(field: Field<S, R>): this {
    return this.#test(field, 'exists')
  }

  /** The subject holds this role, directly or by inheritance. */
  role(id: S['role']): this {
    return this.#test('subject.roles', 'contains', literal(id))
  }

  /** The subject holds one of these roles. */
  roles(...ids: S['role'][]): this {
    return this.#test('subject.roles', 'in', ids.map(literal))
  }

  scope(id: S['scope']): this {
    return this.#test('scope', 'eq', literal(id))
  }

  scopes(...ids: S['scope'][]): this {
    return this.#test('scope', 'in', ids.map(literal))
  }

  resourceType(...types: S['resource'][]): this {
    return this.#test('resource.type', 'in', types.map(literal))
  }

  /** The subject's id is in this field: a whole path, or the name of an attribute. The default is `ownerId`. */
  isOwner(field?: Field<S, R> | Paths<ResourceFields<S, R>>): this {
    const path: string = field ?? 'ownerId'
    const isWholePath = /^(?:subject|resource|environment)\./.test(path)
    return this.#test(isWholePath ? path : `resource.attributes.${path}`, 'eq', '$subject.id')
  }

  /** All of the nested conditions hold. */
  and(callback: WhenCallback<S, R>): this {
    return this.#add(When.collect('all', callback))
  }

  /** One of the nested conditions holds. */
  or(callback: WhenCallback<S, R>): this {
    return this.#add(When.collect('any', callback))
  }

  /** None of the nested conditions holds. */
  not(callback: WhenCallback<S, R>): this {
    return this.#add(When.collect('none', callback))
  }

  buildAll(): { readonly all: readonly Part[] } {
    return this.#build({ all: [...this.#parts] })
  }

  buildAny(): { readonly any: readonly Part[] } {
    return this.#build({ any: [...this.#parts] })
  }

  buildNone(): { readonly none: readonly Part[] } {
    return this.#build({ none: [...this.#parts] })
  }
}

/** Starts a condition group that rules and roles can share. */
export const when = (): When => new When()
