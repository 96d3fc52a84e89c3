// What the admin API and an `HttpAdapter` must agree on.

/** A server may state the format version of its answers in this header. */
export const FORMAT_HEADER = 'nuxt-can-format'

/** A server lists in this header what it has beyond the first release's routes. */
export const FEATURES_HEADER = 'nuxt-can-features'
