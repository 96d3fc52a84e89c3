/** How many calls to a store are under way at once. */
const BATCH = 32

/** `map`, a batch at a time. If one fails, it still waits for the others of its batch, and starts no more. */
export async function mapInBatches<Item, Result>(items: readonly Item[], map: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = []
  for (let start = 0; start < items.length; start += BATCH) {
    const batch = items.slice(start, start + BATCH).map(async item => map(item))
    await Promise.allSettled(batch)
    results.push(...await Promise.all(batch))
  }
  return results
}
