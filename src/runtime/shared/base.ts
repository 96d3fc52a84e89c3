/** The base URL with no slash at its end. It is empty at the root, and for a relative one. */
export const baseOf = (config: { app: { baseURL?: string } }): string => (config.app.baseURL ?? '').replace(/^\.?\/*$|\/+$/, '')
