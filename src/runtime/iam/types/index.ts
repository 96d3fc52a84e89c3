export type * from './adapter'
export type * from './engine'
export type * from './model'
export type * from './schema'
