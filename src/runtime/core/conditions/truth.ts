/** Kleene's three values, ordered so that `and` is the least, `or` the greatest and `not` a mirror. */
export const FALSE = 0
export const UNKNOWN = 1
export const TRUE = 2
export type Truth = typeof FALSE | typeof UNKNOWN | typeof TRUE

export const negate = (truth: Truth): Truth => TRUE - truth as Truth

export const truthOf = (holds: boolean): Truth => holds ? TRUE : FALSE

/** The arguments after `test` are passed on to it, which spares each check a closure. */
type Combine = <T, A, B>(list: readonly T[], test: (item: T, a: A, b: B) => Truth, a?: A, b?: B) => Truth

function combinerWith(neutral: Truth): Combine {
  return (list, test, a, b) => {
    let result = neutral
    for (let i = 0; i < list.length; i++) {
      const truth = test(list[i]!, a!, b!)
      if (truth === UNKNOWN) result = truth
      else if (truth !== neutral) return truth
    }
    return result
  }
}

/** `or` over a list. */
export const anyOf: Combine = combinerWith(FALSE)

/** `and` over a list. */
export const allOf: Combine = combinerWith(TRUE)
