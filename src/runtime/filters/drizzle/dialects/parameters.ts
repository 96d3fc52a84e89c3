import { SQL, is, sql } from 'drizzle-orm'
import type { SQLChunk } from 'drizzle-orm'
import { isList, isNumeric, isText } from '../../../core/internal'

export type Value = string | number | bigint

/** A value as SQL that can be nothing else, or `undefined` if it must be bound. */
export type Literal = (value: Value) => string | undefined

const isValue = (chunk: unknown): chunk is Value => isText(chunk) || isNumeric(chunk)

function mapValues(chunk: unknown, map: (value: Value) => unknown): unknown {
  if (is(chunk, SQL)) return sql.join(chunk.queryChunks.map(part => mapValues(part, map) as SQLChunk))
  if (isList(chunk)) return chunk.map(part => mapValues(part, map))
  return isValue(chunk) ? map(chunk) : chunk
}

/** The same filter, with as many of its values written as literals as it takes to leave `most` parameters. */
export function withFewParameters(where: SQL, most: number, literal: Literal): SQL {
  const values: Value[] = []
  mapValues(where, value => values.push(value))
  if (values.length <= most) return where

  // The length of a statement is limited too, so the longest values stay bound.
  const lengths = values.map(value => literal(value)?.length ?? Number.MAX_VALUE)
  const longestWritten = lengths.sort((a, b) => b - a)[most]!
  return mapValues(where, (value) => {
    const written = literal(value)
    return written !== undefined && written.length <= longestWritten ? sql.raw(written) : value
  }) as SQL
}
