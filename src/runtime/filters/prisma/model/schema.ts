// What the `nuxt-can-prisma` generator writes.
import { isList, isPlainObject, isText, isTextList, kindName } from '../../../core/internal'
import { unsupported } from '../../errors'

/** Raise it when the shape or its meaning changes, so that a file from another release is refused. */
export const FORMAT = 1

export interface Column {
  /** One of Prisma's scalar types, or an enum's name. */
  readonly type: string
  /** `Decimal` and `[10, 2]` for `@db.Decimal(10, 2)`. */
  readonly native: string | null
  readonly sizes: readonly number[]
  /** An enum's values, as the client names them. Other types have none. */
  readonly values: readonly string[]
  readonly list: boolean
  readonly optional: boolean
  /** Whether the schema says `/// @can.binary`. */
  readonly binary: boolean
}

export interface Relation {
  readonly model: string
  readonly list: boolean
  /** The columns that join: this model's, and the related model's. */
  readonly from: readonly string[]
  readonly to: readonly string[]
}

export interface Fields {
  readonly columns: Readonly<Record<string, Column>>
  readonly relations: Readonly<Record<string, Relation>>
}

export interface Schema {
  readonly format: number
  readonly provider: string
  readonly models: Readonly<Record<string, Fields>>
}

/** One of the `models` that the `nuxt-can-prisma` generator wrote. What it holds is private. */
export interface PrismaModel {
  readonly name: string
  readonly schema: Schema
}

const PROVIDERS = ['postgresql', 'sqlite', 'mysql'] as const

export type Provider = typeof PROVIDERS[number]

/** A model that has been checked. */
export interface Model extends PrismaModel, Fields {
  readonly provider: Provider
}

const isBoolean = (value: unknown): boolean => typeof value === 'boolean'
const isMapOf = (value: unknown, isEntry: (entry: Record<string, unknown>) => boolean): boolean =>
  isPlainObject(value) && Object.values(value).every(entry => isPlainObject(entry) && isEntry(entry))

function isColumn({ type, native, sizes, values, list, optional, binary }: Record<string, unknown>): boolean {
  const hasType = isText(type) && (native === null || isText(native)) && isList(sizes) && sizes.every(Number.isInteger)
  return hasType && isTextList(values) && [list, optional, binary].every(isBoolean)
}

function isWellFormed({ models }: Schema): boolean {
  const hasColumns = (fields: Record<string, unknown>): boolean => isMapOf(fields.columns, isColumn)
  const isRelation = ({ model, list, from, to }: Record<string, unknown>): boolean =>
    isText(model) && Object.hasOwn(models, model) && isBoolean(list) && isTextList(from) && isTextList(to)
  return isMapOf(models, fields => hasColumns(fields) && isMapOf(fields.relations, isRelation))
}

const checked = /* @__PURE__ */ new WeakSet<Schema>()

function checkSchema(schema: Schema): void {
  if (checked.has(schema)) return
  const refuse = (problem: string): never =>
    unsupported(`The "model" option of toPrismaWhere comes from a file that ${problem}. Run "prisma generate".`)
  if (schema.format !== FORMAT) refuse('another release of nuxt-can wrote')
  if (!isWellFormed(schema)) refuse('is malformed')
  if (!PROVIDERS.includes(schema.provider as Provider)) {
    unsupported(`toPrismaWhere supports the providers ${PROVIDERS.join(', ')}, but got ${kindName(schema.provider)}. `
      + 'Load the rows, and check each with can().')
  }
  checked.add(schema)
}

export const modelNamed = (schema: Schema, name: string): Model =>
  ({ ...schema.models[name]!, name, schema, provider: schema.provider as Provider })

export function parseModel(model: PrismaModel): Model {
  const refuse = (): never => unsupported('The "model" option of toPrismaWhere is one of the models that the '
    + `nuxt-can-prisma generator wrote, such as models.Post, but got ${kindName(model)}. `
    + 'Check its name, and run "prisma generate".')
  if (!isPlainObject(model) || !isText(model.name) || !isPlainObject(model.schema)) refuse()
  checkSchema(model.schema)
  return Object.hasOwn(model.schema.models, model.name) ? modelNamed(model.schema, model.name) : refuse()
}
