import type { Span } from './errors'
import { parseTemplate } from './sfc'

export interface PugAttribute extends Span {
  value?: string
}

const COMMENT = /^([ \t]*)\/\/.*(?:[\r\n]+\1[ \t].*)*/gm
const VALUE = String.raw`(?:\s*!?=\s*(["'\x60])((?:\\.|(?!\1)[^\\])*)\1)?`

/** Where a file's Pug starts and ends: the template block of a `.vue` file, or all of any other. */
export function pugSpan(source: string, file: string): Span {
  const loc = file.endsWith('.vue') ? parseTemplate(source, file).template?.loc : undefined
  return loc ? { start: loc.start.offset, end: loc.end.offset } : { start: 0, end: source.length }
}

/** Finds attributes by their text, outside comments. Good for pointing at a guard, never for applying one. */
export function findPugAttributes(source: string, { start, end }: Span, name: string): PugAttribute[] {
  const pug = source.slice(start, end).replace(COMMENT, comment => ' '.repeat(comment.length))
  const pattern = new RegExp(String.raw`(?<=[\s(,])${name.replace(/[^\w-]/g, '\\$&')}(?=[\s=!,)])${VALUE}`, 'gs')
  return Array.from(pug.matchAll(pattern), match => ({
    start: start + match.index,
    end: start + match.index + match[0].length,
    value: match[2]?.replace(/\\(["'`\\])/g, '$1'),
  }))
}
