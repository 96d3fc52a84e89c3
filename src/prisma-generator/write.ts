import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Schema } from '../runtime/filters/prisma/model/schema'

const HEADER = '// Written by nuxt-can-prisma. Do not edit it: run `prisma generate`.'

/** JSON with one line for each entry, down to this depth. */
function spread(value: unknown, depth: number, indent = ''): string {
  const entries = depth > 0 && typeof value === 'object' ? Object.entries(value!) : []
  if (!entries.length) return JSON.stringify(value)
  const inner = `${indent}  `
  const lines = entries.map(([key, entry]) => `${inner}${JSON.stringify(key)}: ${spread(entry, depth - 1, inner)},\n`)
  return `{\n${lines.join('')}${indent}}`
}

/** It imports nothing, so it works wherever it is put. */
function sourceOf(schema: Schema): string {
  const models = Object.keys(schema.models).map(name => JSON.stringify(name))
  return [
    HEADER,
    '/* eslint-disable */',
    `const schema = ${spread(schema, 4)} as const`,
    '',
    'export const models = {',
    ...models.map(name => `  ${name}: { name: ${name}, schema },`),
    '} as const',
    '',
  ].join('\n')
}

export function writeModels(folder: string, schema: Schema): void {
  const file = join(folder, 'index.ts')
  if (existsSync(file) && !readFileSync(file, 'utf8').startsWith(HEADER)) {
    throw new Error(`nuxt-can-prisma would overwrite ${file}, which it did not write. `
      + 'Set "output" to a folder of its own.')
  }
  mkdirSync(folder, { recursive: true })
  writeFileSync(file, sourceOf(schema))
}
