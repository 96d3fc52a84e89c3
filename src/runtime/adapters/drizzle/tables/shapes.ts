/**
 * The columns of each table, from a dialect's types for text and for a number.
 *
 * The factories state their types through these. An inferred type would be published as one version of Drizzle spells
 * it, and the other version reads that as something else.
 */
export type Shapes<Text extends { primaryKey(): unknown }, Integer> = {
  documents: { id: ReturnType<Text['primaryKey']>, format: Integer, data: Text }
  assignments: { subjectId: Text, roleId: Text, scope: Text, format: Integer }
  attributes: { subjectId: Text, name: Text, format: Integer, data: Text }
  tenantRules: { scope: Text, kind: Text, id: Text, format: Integer, data: Text }
  expiries: { subjectId: Text, roleId: Text, scope: Text, expiresAt: Text }
}

/** The column that a builder such as `text` makes, after `.notNull()`. */
export type NotNull<Builder extends (...args: never[]) => { notNull(): unknown }>
  = ReturnType<ReturnType<Builder>['notNull']>
