/**
 * An object whose fields the original API leaves unchecked. Under `unknown`, code written for it would stop compiling.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Loose = Record<string, any>
