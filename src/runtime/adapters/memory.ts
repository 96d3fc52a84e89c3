export { MemoryAdapter } from '../iam/internal'
export type { MemoryAdapterInit } from '../iam/internal'
