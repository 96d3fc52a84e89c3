#!/usr/bin/env node
// The `nuxt-can-prisma` generator. `prisma generate` calls it by JSON-RPC, one message a line: requests arrive on
// stdin, and answers leave on stderr.
import { createInterface } from 'node:readline'
import { describeSchema } from './describe'
import type { Datamodel } from './describe'
import { writeModels } from './write'

interface GenerateOptions {
  readonly generator: { readonly output: { readonly value: string }, readonly config: object }
  readonly datasources: readonly { readonly activeProvider: string }[]
  readonly dmmf: { readonly datamodel: Datamodel }
}

interface Request {
  readonly id: number
  readonly method: string
  readonly params: GenerateOptions
}

const MANIFEST = { prettyName: 'nuxt-can models', defaultOutput: '../generated/can' }

function generate({ generator, datasources: [datasource], dmmf }: GenerateOptions): void {
  const [option] = Object.keys(generator.config)
  if (option) throw new Error(`nuxt-can-prisma has no option "${option}". It takes only "output".`)
  if (!datasource) throw new Error('nuxt-can-prisma must know the database. Add a datasource block to the schema.')
  writeModels(generator.output.value, describeSchema(dmmf.datamodel, datasource.activeProvider))
}

function answer({ method, params }: Request): object {
  try {
    if (method === 'getManifest') return { result: { manifest: MANIFEST } }
    if (method !== 'generate') throw new Error(`nuxt-can-prisma does not know Prisma's request "${method}".`)
    generate(params)
    return { result: null }
  }
  catch (error) {
    const { message, stack } = error as Error
    return { error: { code: -32000, message, data: { stack } } }
  }
}

createInterface({ input: process.stdin, crlfDelay: Infinity }).on('line', (line) => {
  const request: Request = JSON.parse(line)
  process.stderr.write(`${JSON.stringify({ jsonrpc: '2.0', id: request.id, ...answer(request) })}\n`)
})
