import { afterEach, beforeEach, vi } from 'vitest'

/** Captures console warnings and errors in each test of the file, as text. */
export function captureConsole(): string[] {
  const lines: string[] = []
  const { warn, error } = console
  beforeEach(() => {
    lines.length = 0
    console.warn = console.error = (...parts) => void lines.push(parts.map(part => part?.cause ? `${part} ${part.cause}` : String(part)).join(' '))
  })
  afterEach(() => {
    Object.assign(console, { warn, error })
    vi.unstubAllEnvs()
  })
  return lines
}
