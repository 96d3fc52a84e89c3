import { canonicalJson as textOf } from '../../iam/internal'

export function expectSame(actual: unknown, expected: unknown, what: string): void {
  if (textOf(actual) !== textOf(expected)) {
    throw new Error(`${what}: expected ${textOf(expected)}, but got ${textOf(actual)}`)
  }
}

/** The same elements, in any order. */
export function expectSameItems(actual: unknown, expected: readonly unknown[], what: string): void {
  const sorted = (list: unknown): unknown =>
    Array.isArray(list) ? list.toSorted((a, b) => textOf(a) < textOf(b) ? -1 : 1) : list
  expectSame(sorted(actual), sorted(expected), what)
}
