import { AccessError } from '../../core'

/** Raise it whenever older releases would misread what is written, and keep reading the older formats. */
export const FORMAT = 1

/** Of an assignment that expires. A release that knows only the first format would take it for permanent. */
export const EXPIRING_FORMAT = 2

/** A stored value: a role or a policy under its id, or an attribute under its name. */
export interface Row {
  id: string
  format: number
  /** JSON. */
  data: string
}

export interface AssignmentRow {
  roleId: string
  /** Empty for an assignment without a scope, since SQL's unique keys do not compare nulls. */
  scope: string
  format: number
  /** In the expiring format, as ISO text. */
  expiresAt?: string
}

export interface HolderRow extends AssignmentRow {
  subjectId: string
}

export function expectFormat(format: unknown, what: string, newest: number = FORMAT): void {
  if (format === FORMAT || format === newest) return
  throw new AccessError(
    'unknown-format',
    `${what} has format version ${String(format)}, and this release reads up to version ${newest}. `
    + 'Upgrade nuxt-can on this server.',
  )
}

export function open(row: Row, what: string): unknown {
  const name = `The stored ${what} ${JSON.stringify(row.id)}`
  expectFormat(row.format, name)
  try {
    return JSON.parse(row.data)
  }
  catch (cause) {
    throw new AccessError('corrupt-store', `${name} is not JSON. Replace it or delete it.`, { cause })
  }
}
