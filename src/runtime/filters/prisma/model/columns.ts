// Which domain a column has. A type that is not listed here is never compared.
import { inexact } from '../../errors'
import type { Test } from '../../field-test'
import { dates } from './dates'
import { typeName } from './domain'
import type { Domain, Site } from './domain'
import { decimals, floats, integers } from './numbers'
import type { Provider } from './schema'
import { paddedTexts, texts, uuids } from './texts'

type MakeDomain = (site: Site, test: Pick<Test, 'as'>) => Domain

const BY_TYPE: Record<string, MakeDomain> = {
  String: texts, Int: integers, BigInt: integers, Float: floats, Decimal: decimals, DateTime: dates,
}

/**
 * The native types that behave as their Prisma type does. Left out are those that a database compares otherwise than
 * Prisma reads them: Money, Xml, Inet, Bit, VarBit, Oid and Timetz, and MySQL's Float, Year and Bit.
 */
const PLAIN: Record<Provider, readonly string[]> = {
  postgresql: [
    'Text', 'VarChar', 'Citext', 'SmallInt', 'Integer', 'BigInt', 'Real', 'DoublePrecision', 'Decimal',
    'Timestamp', 'Timestamptz', 'Date', 'Time', 'Boolean',
  ],
  mysql: [
    'VarChar', 'Char', 'TinyText', 'Text', 'MediumText', 'LongText',
    'TinyInt', 'SmallInt', 'MediumInt', 'Int', 'BigInt',
    'UnsignedTinyInt', 'UnsignedSmallInt', 'UnsignedMediumInt', 'UnsignedInt', 'UnsignedBigInt', 'Double', 'Decimal',
    'DateTime', 'Timestamp', 'Date', 'Time',
  ],
  sqlite: [],
}

const isPlain = ({ native, provider }: Site): boolean => !native || PLAIN[provider].includes(native)

/** Every value of an enum or a Boolean. The engine is asked about each. */
export function choicesOf(site: Site): readonly unknown[] | undefined {
  if (site.values.length) return site.values
  return site.type === 'Boolean' && isPlain(site) ? [true, false] : undefined
}

function makerOf(site: Site): MakeDomain | undefined {
  if (isPlain(site)) return Object.hasOwn(BY_TYPE, site.type) ? BY_TYPE[site.type] : undefined
  if (site.native === 'Uuid') return uuids
  return site.native === 'Char' ? paddedTexts : undefined
}

export function domainOf(site: Site, test: Pick<Test, 'as'>): Domain {
  const domain = makerOf(site)?.(site, test)
  if (!domain) {
    inexact(`Prisma cannot compare a column of type ${typeName(site)} as can() does. Only test it for null.`)
  }
  if (test.as && test.as !== domain.conversion) {
    inexact(`Prisma cannot read a column of type ${typeName(site)} as: '${test.as}'.`)
  }
  return domain
}
