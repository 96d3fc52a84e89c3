/** `sometimes` depends on the record, the subject or the environment. Its `condition` is words for people. */
export type MatrixCell = { kind: 'always' } | { kind: 'never' } | { kind: 'sometimes', condition: string }

export interface MatrixRow {
  resource: string
  action: string
  guest: MatrixCell
  /** For a subject who holds no role. */
  signedIn: MatrixCell
  /** For any subject who holds that one role, and what it inherits. */
  roles: Record<string, MatrixCell>
}

export interface PermissionMatrix {
  roles: string[]
  rows: MatrixRow[]
  /** One line a permission, unpadded, so that a diff shows only the rows that changed. */
  markdown: string
}
