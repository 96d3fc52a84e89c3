import { generateCodeFrame } from '@vue/compiler-core'
import type { AttributeNode, DirectiveNode } from '@vue/compiler-core'

/** A refused template. The planner knows the attribute; its caller knows the file, and reports it with `errorAt`. */
export class Refusal extends Error {
  constructor(readonly at: AttributeNode | DirectiveNode, message: string) {
    super(message)
  }
}

export interface Span {
  start: number
  end: number
}

export function spanOf({ loc }: AttributeNode | DirectiveNode, shift = 0): Span {
  return { start: loc.start.offset + shift, end: loc.end.offset + shift }
}

/** Line and column from 1, as an editor shows them: a byte-order mark takes no column. */
export function positionAt(source: string, offset: number): { line: number, column: number } {
  const lines = source.slice(0, offset).replace(/^\uFEFF/, '').split(/\r\n?|\n/)
  return { line: lines.length, column: lines.at(-1)!.length + 1 }
}

export function errorAt(file: string, source: string, { start, end }: Span, message: string): Error {
  const { line, column } = positionAt(source, start)
  const frame = generateCodeFrame(source.replace(/\r(?!\n)/g, '\n'), start, end)
  return new SyntaxError(`[nuxt-can] ${file}:${line}:${column}\n${message}\n\n${frame}\n`)
}
