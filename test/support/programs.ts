import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import type { AddressInfo } from 'node:net'
import { delimiter, join } from 'node:path'

/** The path of a program on PATH, or in `elsewhere`. A missing one skips its tests, but fails them under CI. */
export function findProgram(names: string[], install: string, elsewhere: string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...elsewhere]
  const found = names.flatMap(name => folders.map(folder => join(folder, name))).find(existsSync)
  if (found) return found
  const message = `${names[0]} is not on PATH. Install it with: ${install}`
  if (process.env.CI) throw new Error(message)
  console.warn(`Skipping tests: ${message}`)
}

export async function freePort(): Promise<number> {
  const server = createServer()
  await new Promise<void>(resolve => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.address() as AddressInfo
  await new Promise(resolve => server.close(resolve))
  return port
}
