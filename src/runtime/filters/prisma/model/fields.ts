// The fields of a model: its columns, and its relations with their own.
import { didYouMean } from '../../../core/internal'
import { inexact, unsupported } from '../../errors'
import { answerFor, isNullTest } from '../../field-test'
import { accepts } from '../../goal'
import { EXPR_ON_RECORD, HOLDS_ONE_RECORD, HOLDS_RECORDS, NO_PART_OF_LIST } from '../../reasons'
import type { Field, Scope } from '../../target'
import { RESERVED_NAME } from '../reasons'
import { any, split } from '../where'
import type { Clause, On, Split, Where } from '../where'
import { MAKE_BINARY, isLoose } from './collations'
import { compareColumn } from './compare'
import type { Site } from './domain'
import { insideJson } from './json'
import { compareLength, compareList, filledList } from './lists'
import { modelNamed } from './schema'
import type { Model, Relation } from './schema'

type ModelField = Field<Clause, Site>

const onField = (name: string): On => filter => ({ [name]: filter })

/** Prisma takes `{}` for every related row. */
const orEveryRow = (where: Exclude<Where, false>): Clause => where === true ? {} : where

/** What a nested condition sees of a list. */
function listScope(list: ModelField, filled: Split): Scope<Clause, Site> {
  const misused = (): never => inexact(NO_PART_OF_LIST)
  return (key) => {
    if (key === undefined) return list
    if (key !== 'length') misused()
    return { compare: (test, goal) => compareLength(filled, test, goal), nested: misused, some: misused }
  }
}

function columnField(site: Site): ModelField {
  const misused = (): never => inexact('this field is not a relation.')
  const side = (path: readonly string[]): Site => path.length ? misused() : site
  if (!site.list) {
    return {
      compare: (test, goal) => compareColumn(site, test, goal),
      nested: site.type === 'Json' ? (inner, goal) => insideJson(site, inner, goal) : misused,
      some: misused,
      side,
    }
  }
  const list: ModelField = {
    compare: (test, goal) => compareList(site, test, goal),
    nested: (inner, goal) => inner(listScope(list, filledList(site)), goal),
    some: misused,
    side,
  }
  return list
}

function recordField(on: On, related: Model): ModelField {
  const misused = (): never => inexact(HOLDS_ONE_RECORD)
  const present = split(on({ is: {} }), on({ isNot: {} }))
  return {
    holdsOneRecord: true,
    compare(test, goal) {
      if (!isNullTest(test)) misused()
      return accepts(goal, answerFor(test, null)) ? present.no : present.yes
    },
    nested(inner, goal) {
      const where = inner(modelScope(related), goal)
      // `isNot` with a condition loses the rows for which that condition is NULL.
      return any([where && on({ is: orEveryRow(where) }), !goal.holds && present.no])
    },
    some: misused,
  }
}

function recordsField(on: On, related: Model): ModelField {
  const list: ModelField = {
    compare(test, goal) {
      if (!isNullTest(test)) inexact(HOLDS_RECORDS)
      return accepts(goal, answerFor(test, []))
    },
    nested: (inner, goal) => inner(listScope(list, split(on({ some: {} }), on({ none: {} }))), goal),
    some(select, wanted) {
      const where = select(modelScope(related))
      return where ? on({ [wanted ? 'some' : 'none']: orEveryRow(where) }) : !wanted
    },
  }
  return list
}

/** A filter joins by the database's equality, while `include` matches keys by their spelling. */
function checkJoin(model: Model, keys: readonly string[]): void {
  const loose = keys.find(key => Object.hasOwn(model.columns, key) && isLoose(model.columns[key]!, model.provider))
  if (!loose) return
  const advice = model.provider === 'mysql' ? MAKE_BINARY : 'Join by a column that is not Citext.'
  inexact(`its relation joins by ${model.name}.${loose}, in which the database ignores case. ${advice}`)
}

function relationField(model: Model, name: string, relation: Relation): ModelField {
  const related = modelNamed(model.schema, relation.model)
  checkJoin(model, relation.from)
  checkJoin(related, relation.to)
  return (relation.list ? recordsField : recordField)(onField(name), related)
}

export function modelScope(model: Model): Scope<Clause, Site> {
  const { columns, relations, provider } = model
  return (name) => {
    if (name === undefined) inexact(EXPR_ON_RECORD)
    if (name === 'AND' || name === 'OR' || name === 'NOT') inexact(RESERVED_NAME)
    if (Object.hasOwn(relations, name)) return relationField(model, name, relations[name]!)
    if (Object.hasOwn(columns, name)) {
      return columnField({ ...columns[name]!, on: onField(name), name, model: model.name, provider })
    }
    const hint = didYouMean(name, [...Object.keys(columns), ...Object.keys(relations)])
    return inexact(`"${name}" is not a field of the model ${model.name}.${hint} If it is new, run "prisma generate".`)
  }
}

/** A column that takes `in`, from which "every row" and "no row" are built. It need be neither a key nor required. */
export function keyOf({ name, columns }: Model): string {
  const found = Object.entries(columns).find(([, { type, list }]) => !list && type !== 'Boolean' && type !== 'Json')
  return found?.[0] ?? unsupported(`Prisma cannot say "every row" or "no row" of ${name}, `
    + 'which has only Boolean, Json and list columns. Give it an id.')
}
