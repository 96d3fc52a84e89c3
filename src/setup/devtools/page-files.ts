import { readFile, readdir } from 'node:fs/promises'
import { extname, join } from 'node:path'

const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' }

export interface PageFile {
  text: string
  type: string
}

/** Only a checkout has TypeScript to serve, and it runs on Node 24. The package's oldest Node lacks this function. */
async function stripTypes(source: string): Promise<string> {
  const { stripTypeScriptTypes } = await import('node:module')
  return stripTypeScriptTypes(source)
}

/** A file of the tab's page, if there is one by this name. `main.js` is built in `dist`, and is `main.ts` in `src`. */
export async function readPageFile(folder: string, name: string): Promise<PageFile | undefined> {
  const type = TYPES[extname(name)]
  if (!type) return undefined
  // Only a name in the listing is read, so that no request can leave the folder.
  const names = await readdir(folder)
  const read = (file: string): Promise<string> => readFile(join(folder, file), 'utf8')
  if (names.includes(name)) return { type, text: await read(name) }

  const source = name.replace(/^([\w-]+)\.js$/, '$1.ts')
  if (names.includes(source)) return { type, text: await stripTypes(await read(source)) }
}
