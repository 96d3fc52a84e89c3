import type { Binding } from './decide'
import { AccessError } from './errors'
import { createIndex, createView } from './rule-index'
import type { Rule } from './rule-index'
import { simplify } from './simplify'
import type { Snapshot } from './types'
import { isList, isRecord } from './values'

export const SNAPSHOT_VERSION = 1

const revivers: Record<string, (data: never) => unknown> = {
  date: (data: number) => new Date(data),
  bigint: BigInt,
  number: Number,
  id: (data: string) => ({ toJSON: () => data }),
  object: (data: unknown[]) => Object.fromEntries(decode(data) as [string, unknown][]),
  undefined: () => undefined,
}

/** Undoes `encode`: an object with a `$` key is a value that JSON has no form for. */
export function decode(json: unknown): unknown {
  if (isList(json)) return json.map(decode)
  if (!isRecord(json)) return json
  if ('$' in json) return revivers[json.$ as string]!(json.data as never)
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, decode(value)]))
}

/** Throws unless the whole snapshot can be read: a rule that is skipped could be a deny. */
export function bindingOf(snapshot: Snapshot): Binding {
  try {
    if (snapshot.version !== SNAPSHOT_VERSION) throw new Error(`version ${snapshot.version} is not ${SNAPSHOT_VERSION}`)
    const rules = (decode(snapshot.rules) as Rule[]).map((rule): Rule => {
      if (!isList(rule.actions) || !isList(rule.resources)) throw new Error('a rule is malformed')
      return { ...rule, condition: simplify(rule.condition), role: undefined }
    })
    return { view: createView(createIndex(rules)) }
  }
  catch (cause) {
    throw new AccessError('invalid-snapshot', `Cannot read this snapshot (${cause}). Pass what snapshot() returned, from the same release.`, { cause })
  }
}
