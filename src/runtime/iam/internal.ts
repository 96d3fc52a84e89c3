// What the other folders of `src` may use of `iam`, beside `index.ts`.
// Nothing here may load the engine or the regular expression parser, which adapters and guards do without.

export { attributeEntries, toJson, withFields } from './base/data'
export { messageOf, rejectInput } from './base/errors'
export { expectAssignment, expectId, expectRevocation } from './base/ids'
export { MAX_TIMEOUT, withTimeout } from './base/timeout'
export { ASK, STORE } from './decisions/ask'
export { expectLimits } from './parse/limits'
export { ROLES, SCOPE } from './parse/terms'
export { FORMAT, expectFormat } from './storage/format'
export { MemoryAdapter } from './storage/memory'
export { RowAdapter } from './storage/row-adapter'
export type { Catalog } from './catalog/catalog'
export type { Ask } from './decisions/ask'
export type { Store } from './loading/store'
export type { AssignmentRow, Row } from './storage/format'
export type { MemoryAdapterInit } from './storage/memory'
export type { Rows } from './storage/row-adapter'
