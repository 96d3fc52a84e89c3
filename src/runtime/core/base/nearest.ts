function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)))
    }
    row = next
  }
  return row[b.length]!
}

/** Pairs of characters that one search may compare. The words can be thousands of long ones that users wrote. */
const MAX_COMPARISONS = 1_000_000

/** The valid word that takes the fewest edits to reach from a mistyped one. */
function nearest(word: string, valid: Iterable<string>): string | undefined {
  const typed = word.slice(0, 100).toLowerCase()
  let best: string | undefined
  let fewest = Infinity
  let comparisons = 0
  for (const candidate of valid) {
    if (Math.abs(candidate.length - typed.length) >= fewest) continue
    comparisons += candidate.length * typed.length
    if (comparisons > MAX_COMPARISONS) return undefined
    const edits = distance(typed, candidate.toLowerCase())
    if (edits >= fewest) continue
    best = candidate
    fewest = edits
  }
  return best
}

/** A sentence to append to an error, or nothing when there is no valid word. */
export function didYouMean(word: string, valid: Iterable<string>): string {
  const best = nearest(word, valid)
  return best === undefined ? '' : ` Did you mean "${best}"?`
}

/** Whether one word could be a slip of the fingers for another. */
export const isNear = (word: string, other: string): boolean =>
  Math.abs(word.length - other.length) <= 2 && distance(word.toLowerCase(), other.toLowerCase()) <= (word.length > 3 ? 2 : 1)
