export type * from './checker'
export type * from './conditions'
export type * from './registry'
export type * from './rules'
