/** Milliseconds of processor time on this thread, which other load on the machine disturbs less than the wall clock. */
export function now(): number {
  const { user, system } = process.threadCpuUsage()
  return (user + system) / 1000
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!

/** Milliseconds for one call of `pass`, over at least `budget` of them. */
export async function timeOf(pass: () => unknown, budget: number): Promise<number> {
  const start = now()
  let passes = 0
  for (let batch = 1; now() - start < budget; batch = Math.ceil(passes / 2)) {
    for (let i = 0; i < batch; i++, passes++) await pass()
  }
  return (now() - start) / passes
}
