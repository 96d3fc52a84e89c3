import type { Conversion } from '../../../core/internal'
import type { Ordering, Search, Test } from '../../field-test'
import type { On, Split } from '../where'
import type { Column, Provider } from './schema'

/** A column, where a filter meets it. */
export interface Site extends Column {
  readonly on: On
  readonly name: string
  readonly model: string
  readonly provider: Provider
}

/** A test, and which rows are asked for: those where it is true or, if `generous`, those where it is not false. */
export interface Question extends Test {
  readonly generous: boolean
}

/** What Prisma can say of one type of value. The engine answers wherever the types alone decide. */
export interface Domain {
  /** One value of each kind that the engine tells apart, as Prisma reads them. */
  readonly samples: readonly unknown[]
  /** The `as` that reads this type. */
  readonly conversion: Conversion
  /** The rows whose value `can` is able to compare: no NaN and no invalid date. Every row, if this is absent. */
  readonly readable?: Split
  /** The operands may be of any type. */
  readonly equal: (operands: readonly unknown[], question: Question) => Split
  /** For a list of this type: the items that equal an operand, as Prisma takes them. */
  readonly items?: (operands: readonly unknown[], question: Question) => unknown[]
  readonly order?: (op: Ordering, question: Question) => Split
  readonly search?: (op: Search, question: Question) => Split
}

export const typeName = ({ type, native }: Column): string => native ? `${type} @db.${native}` : type
