/** vue-router's type of failure for a navigation that a newer one overtook. */
export const OVERTAKEN = 8

/** Its type for a navigation to where the user already is. */
export const DUPLICATED = 16

/**
 * What a middleware returns to end a navigation as overtaken. `false` would abort it, and after Back the router would
 * then move the history under the newer navigation. The router knows its failures by a symbol that it does not export.
 */
export function overtaken(to: object, from: object): Error {
  const failure = Object.assign(new Error('A newer navigation began.'), { type: OVERTAKEN, to, from })
  return new Proxy(failure, { has: (target, key) => typeof key === 'symbol' || key in target })
}
