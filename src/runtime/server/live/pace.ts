// Keeps a change that concerns many users from flooding the server and its store.

export const sleep = (milliseconds: number): Promise<void> => new Promise(resolve => setTimeout(resolve, milliseconds))

const BROWSERS_AT_ONCE = 100
/** Milliseconds between two browsers after those. */
const SPACING = 5

/** When the last browser would be told if each kept the spacing. */
let bookedUntil = 0

/** How many milliseconds the next browser must wait to be told. */
export function nextDelay(now: number = performance.now()): number {
  bookedUntil = Math.max(bookedUntil, now) + SPACING
  return Math.max(0, bookedUntil - now - BROWSERS_AT_ONCE * SPACING)
}

const COMPARISONS_AT_ONCE = 16
/** In milliseconds. A turn may never be given back: its store hangs, or workerd has dropped its request. */
const LONGEST_TURN = 10_000

interface Turn {
  since: number
}

const running = new Set<Turn>()
const waiting: ((turn: Turn) => void)[] = []

function startWaiting(): void {
  const now = performance.now()
  for (const turn of running) {
    if (now - turn.since > LONGEST_TURN) running.delete(turn)
  }
  while (waiting.length && running.size < COMPARISONS_AT_ONCE) {
    const turn = { since: now }
    running.add(turn)
    waiting.shift()!(turn)
  }
}

/** Runs a comparison of snapshots once few others are running. */
export async function inTurn<T>(compare: () => Promise<T>): Promise<T> {
  const turn = await new Promise<Turn>((start) => {
    waiting.push(start)
    startWaiting()
  })
  try {
    return await compare()
  }
  finally {
    running.delete(turn)
    startWaiting()
  }
}
