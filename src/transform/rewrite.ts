import MagicString from 'magic-string'
import type { SFCTemplateBlock } from 'vue/compiler-sfc'
import { declareBindings } from './bindings'
import type { BindingOptions } from './bindings'
import { MENTIONS_GUARD } from './element'
import { errorAt, Refusal, spanOf } from './errors'
import { printLoop } from './loop'
import type { PermissionsOption } from './permissions'
import { planGuards } from './plan'
import type { Edit } from './plan'
import { checkScript } from './script'
import { isInlineHtml, parseTemplate } from './sfc'

function print(edit: Edit): string {
  if (edit.becomes === 'nothing') return ''
  const value = edit.becomes === 'for' ? printLoop(edit.loop) : edit.condition
  // Nuxt reads server components with a parser that ends a tag at the first ">", even inside quotes.
  const escaped = value.replace(/&(?=[#\w])/g, '&amp;').replaceAll('"', '&quot;').replaceAll('>', '&gt;')
  return `v-${edit.becomes}="${escaped}"`
}

/** Replaces line for line, so that no later line moves: Vue's own errors and style maps count lines in our output. */
function write(output: MagicString, edit: Edit): void {
  const { start, source } = edit.directive.loc
  const before = source.split('\n')
  const after = print(edit).split('\n')
  let offset = start.offset
  for (const [index, line] of before.entries()) {
    const text = index < before.length - 1 ? after[index] ?? '' : after.slice(index).join('&#10;')
    if (line) output.update(offset, offset + line.length, text)
    else output.appendLeft(offset, text)
    offset += line.length + 1
  }
}

// Vue drops directives on the block's own tag without a word.
function checkBlockTag(source: string, file: string, { loc }: SFCTemplateBlock): void {
  const tagStart = source.lastIndexOf('<template', loc.start.offset - 1)
  const tag = source.slice(tagStart, loc.start.offset).replace(/"[^"]*"|'[^']*'/g, value => ' '.repeat(value.length))
  const found = MENTIONS_GUARD.exec(tag)
  if (!found) return
  const start = tagStart + found.index
  const message = `${found[0]} does nothing on the file's own <template> tag. Put it on an element inside.`
  throw errorAt(file, source, { start, end: start + found[0].length }, message)
}

function writeGuards(
  output: MagicString, file: string, template: SFCTemplateBlock, permissions?: PermissionsOption,
): void {
  const source = output.original
  checkBlockTag(source, file, template)
  if (!template.ast || !isInlineHtml(template)) return
  try {
    for (const edit of planGuards(template.ast.children, permissions)) write(output, edit)
  }
  catch (error) {
    throw error instanceof Refusal ? errorAt(file, source, spanOf(error.at), error.message) : error
  }
}

/**
 * Writes the guards of a `.vue` file as `v-if`. Returns nothing when there is nothing to write: the node transform
 * takes Pug and `<template src>`, and Vue reports a file that does not parse.
 */
export function rewriteGuards(
  source: string, file: string, permissions?: PermissionsOption, bindings?: BindingOptions,
): MagicString | undefined {
  const mayHaveGuard = MENTIONS_GUARD.test(source)
  const mayBeVapor = bindings && (bindings.isVaporForced || source.includes('vapor'))
  if (!mayHaveGuard && !mayBeVapor) return undefined
  const { descriptor, template, isValid } = parseTemplate(source, file)
  if (!template || !isValid) return undefined

  const output = new MagicString(source)
  if (mayHaveGuard) writeGuards(output, file, template, permissions)
  if (bindings) declareBindings(output, descriptor, bindings)
  if (!output.hasChanged()) return undefined
  checkScript(descriptor)
  return output
}
