import { FORMAT } from '../runtime/filters/prisma/model/schema'
import type { Column, Fields, Relation, Schema } from '../runtime/filters/prisma/model/schema'

// The parts of Prisma's DMMF that a filter needs. Views are among its models.

interface DmmfField {
  readonly name: string
  readonly kind: 'scalar' | 'enum' | 'object' | 'unsupported'
  readonly type: string
  readonly nativeType?: readonly [name: string, sizes: readonly string[]] | null
  readonly isList: boolean
  readonly isRequired: boolean
  readonly isId: boolean
  readonly documentation?: string
  readonly relationName?: string
  readonly relationFromFields?: readonly string[]
  readonly relationToFields?: readonly string[]
}

interface DmmfModel {
  readonly name: string
  readonly fields: readonly DmmfField[]
}

export interface Datamodel {
  readonly models: readonly DmmfModel[]
  readonly enums: readonly { readonly name: string, readonly values: readonly { readonly name: string }[] }[]
}

function describeColumn(field: DmmfField, { enums }: Datamodel): Column {
  if (field.nativeType === undefined && field.kind === 'scalar') {
    throw new Error('This Prisma does not tell a generator of native types. nuxt-can-prisma needs 6.19 or later.')
  }
  const [native = null, sizes = []] = field.nativeType ?? []
  const values = enums.find(({ name }) => name === field.type)?.values ?? []
  return {
    type: field.type,
    native,
    sizes: sizes.map(Number).filter(Number.isInteger),
    values: values.map(({ name }) => name),
    list: field.isList,
    optional: !field.isRequired,
    binary: /^\s*@can\.binary\s*$/m.test(field.documentation ?? ''),
  }
}

const holdsKey = ({ relationFromFields = [] }: DmmfField): boolean => relationFromFields.length > 0

const idOf = ({ fields }: DmmfModel): string[] => fields.filter(({ isId }) => isId).map(({ name }) => name)

function describeRelation(field: DmmfField, model: DmmfModel, { models }: Datamodel): Relation {
  const target = { model: field.type, list: field.isList }
  if (holdsKey(field)) return { ...target, from: field.relationFromFields!, to: field.relationToFields! }
  const related = models.find(({ name }) => name === field.type)!
  const owner = related.fields.find(other => other.relationName === field.relationName && holdsKey(other))
  if (owner) return { ...target, from: owner.relationToFields!, to: owner.relationFromFields! }
  // An implicit many-to-many relation joins the two ids.
  return { ...target, from: idOf(model), to: idOf(related) }
}

function byName<Item extends { name: string }, Value>(
  items: readonly Item[], describe: (item: Item) => Value,
): Record<string, Value> {
  return Object.fromEntries(items.map(item => [item.name, describe(item)]))
}

function describeModel(model: DmmfModel, datamodel: Datamodel): Fields {
  const columns = model.fields.filter(({ kind }) => kind === 'scalar' || kind === 'enum')
  const relations = model.fields.filter(({ kind }) => kind === 'object')
  return {
    columns: byName(columns, field => describeColumn(field, datamodel)),
    relations: byName(relations, field => describeRelation(field, model, datamodel)),
  }
}

export function describeSchema(datamodel: Datamodel, provider: string): Schema {
  return { format: FORMAT, provider, models: byName(datamodel.models, model => describeModel(model, datamodel)) }
}
