import { parse } from 'vue/compiler-sfc'
import type { SFCDescriptor, SFCTemplateBlock } from 'vue/compiler-sfc'

interface ParsedTemplate {
  descriptor: SFCDescriptor
  template: SFCTemplateBlock | null
  isValid: boolean
}

/**
 * The template block as Vue will see it. The bare parser of `@vue/compiler-core` knows neither void tags nor SVG.
 * Vue caches the result, so it must not be changed.
 */
export function parseTemplate(source: string, filename: string): ParsedTemplate {
  // Only guards need parsing as JavaScript, and that is most of the cost.
  const templateParseOptions = { prefixIdentifiers: false }
  const { descriptor, errors } = parse(source, { filename, sourceMap: false, templateParseOptions })
  return { descriptor, template: descriptor.template, isValid: !errors.length }
}

export function isInlineHtml({ lang, src }: SFCTemplateBlock): boolean {
  return !src && (!lang || lang === 'html')
}
