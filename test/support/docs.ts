// Builds and runs the code that the docs show.
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { root } from './aliases.ts'
import { buildApp, nuxt, run, scratch, serve } from './app.ts'
import { freePort } from './programs.ts'

type Files = Record<string, string>

const BLOCK = /^```(ts|vue|diff)\n((?:\/\/|<!--) (\S+\.(?:ts|vue)).*?)^```/gms

/** The code blocks of a page that begin with their own path. */
export function blocksOf(page: string): { language: string, code: string, path: string }[] {
  const blocks = readFileSync(join(root, page), 'utf8').matchAll(BLOCK)
  return [...blocks].map(([, language, code, path]) => ({ language, code, path }))
}

/** Applies a diff as a reader would: each line that it keeps or removes must be in the file, once. */
function patched(text: string, diff: string, place: string): string {
  const lines = text.split('\n')
  let next = 0
  for (const entry of diff.trimEnd().split('\n').slice(1)) {
    if (entry === '@@') continue
    const [sign, line] = [entry[0], entry.slice(1)]
    if (sign === '+') {
      lines.splice(next++, 0, line)
      continue
    }
    expect(lines.filter(each => each === line), `${place}: ${line}`).toHaveLength(1)
    next = lines.indexOf(line)
    if (sign === '-') lines.splice(next, 1)
    else next++
  }
  return lines.join('\n')
}

/** The files that a reader has after following these pages in order. */
export function filesOf(...pages: string[]): Files {
  const files: Files = {}
  for (const page of pages) {
    for (const { language, code, path } of blocksOf(page)) {
      const place = `${page}, ${path}`
      expect(path in files, `${place} must be a diff if the file exists, and only then`).toBe(language === 'diff')
      files[path] = language === 'diff' ? patched(files[path], code, place) : code
    }
  }
  return files
}

async function checkTypes(dir: string): Promise<void> {
  await nuxt('prepare', dir)
  const vueTsc = join(root, 'node_modules/vue-tsc/bin/vue-tsc.js')
  const check = (part: string) => run(process.execPath, [vueTsc, '--noEmit', '-p', `.nuxt/tsconfig.${part}.json`], dir)
  const clean = { ok: true, output: '' }
  expect(await Promise.all([check('app'), check('server')])).toEqual([clean, clean])
}

/** Readies what the app needs in order to run, and gives its environment variables. */
type SetUp = (app: { dir: string, url: string }) => Promise<Record<string, string>>

/** Checks the types of these files, builds them with the module's source, and serves the result. */
export async function start(files: Files, setUp?: SetUp) {
  const dir = scratch({
    ...files,
    'nuxt.config.ts': files['nuxt.config.ts'].replace('\'nuxt-can\'', JSON.stringify(join(root, 'src/module'))),
    'tsconfig.json': readFileSync(join(root, 'test/fixtures/server/tsconfig.json'), 'utf8'),
  })
  const remove = () => rmSync(dir, { recursive: true })
  try {
    await checkTypes(dir)
    await buildApp(dir)
    const port = await freePort()
    const server = await serve(dir, { port, env: await setUp?.({ dir, url: `http://127.0.0.1:${port}` }) })
    return { dir, url: server.url, log: server.log, stop: () => server.stop().then(remove) }
  }
  catch (error) {
    remove()
    throw error
  }
}
