import { readFileSync } from 'node:fs'
import { generateCodeFrame, NodeTypes } from '@vue/compiler-core'
import type { AttributeNode, DirectiveNode, RootNode, TemplateChildNode } from '@vue/compiler-core'
import { expressionOf } from './element'
import { errorAt, spanOf } from './errors'
import type { Refusal, Span } from './errors'
import { findPugAttributes, pugSpan } from './pug'

type Prop = AttributeNode | DirectiveNode

function nameOf(prop: Prop): string {
  return prop.type === NodeTypes.DIRECTIVE ? prop.rawName ?? prop.name : prop.name
}

function valueOf(prop: Prop): string | undefined {
  const value = prop.type === NodeTypes.DIRECTIVE ? expressionOf(prop) : prop.value?.content
  return value === nameOf(prop) ? undefined : value
}

function allProps(nodes: TemplateChildNode[]): Prop[] {
  return nodes.flatMap(node => node.type === NodeTypes.ELEMENT ? [...node.props, ...allProps(node.children)] : [])
}

// Pug leaves no source map, so the nth attribute with this name and value in its output
// is taken to be the nth in the file.
function findInPug(source: string, block: Span, root: RootNode, at: Prop): Span | undefined {
  const written = findPugAttributes(source, block, nameOf(at)).filter(({ value }) => value === valueOf(at))
  const generated = allProps(root.children)
    .filter(prop => nameOf(prop) === nameOf(at) && valueOf(prop) === valueOf(at))
  return written.length === generated.length ? written[generated.indexOf(at)] : undefined
}

function read(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8')
  }
  catch {
    return undefined
  }
}

/** The error for a template that reached the compiler, placed in the file that the user wrote. */
export function locateRefusal({ at, message }: Refusal, root: RootNode, file: string): Error {
  const source = read(file) ?? root.source
  const shift = source.indexOf(root.source)
  if (shift >= 0) return errorAt(file, source, spanOf(at, shift), message)

  const block = pugSpan(source, file)
  const found = findInPug(source, block, root, at)
  if (found) return errorAt(file, source, found, message)
  const { start, end } = spanOf(at)
  const html = generateCodeFrame(root.source, start, end)
  const explained = `${message}\n\nIt is here in the generated HTML:\n\n${html}\n\nThat HTML comes from this template:`
  return errorAt(file, source, { start: block.start, end: block.start }, explained)
}
