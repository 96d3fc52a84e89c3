export { MemoryAdapter } from '../iam/storage/memory'
export type { MemoryAdapterInit } from '../iam/storage/memory'
