import * as Vue from 'vue'
import { compileScript, compileTemplate, parse, parseCache } from 'vue/compiler-sfc'
import * as ServerRenderer from 'vue/server-renderer'
import { createNodeTransform } from '../../src/transform/node-transform.ts'
import { rewriteGuards } from '../../src/transform/rewrite.ts'

export const routes = ['source rewrite', 'node transform'] as const
export type Route = typeof routes[number] | 'no build step'

export const sfc = (template: string) => `<template>${template}</template>`

function evaluate(code: string) {
  const body = code
    .replace(/import \{(.*)\} from ["'](.*)["']/g, (_, names, from) => `const {${names.replaceAll(' as ', ': ')}} = modules['${from}']`)
    .replace(/export (?:default )?/, 'return ')
  return new Function('modules', body)({ 'vue': Vue, 'vue/server-renderer': ServerRenderer })
}

/** Compiles a `.vue` file with Vue's own compiler, and only one of the two ways to apply guards. */
export function compile(route: Route, source: string, { ssr = false, file = 'File.vue', permissions = undefined } = {}) {
  const code = route === 'source rewrite' ? rewriteGuards(source, file, permissions)?.toString() ?? source : source
  parseCache.clear()
  const { descriptor, errors } = parse(code, { filename: file })
  if (errors.length) throw errors[0]
  const compilerOptions = { nodeTransforms: route === 'node transform' ? [createNodeTransform(permissions)] : [] }
  if (descriptor.scriptSetup) {
    return evaluate(compileScript(descriptor, { id: 'id', inlineTemplate: true, templateOptions: { ssr, ssrCssVars: [], compilerOptions } }).content)
  }
  const { content, ast, lang } = descriptor.template
  const result = compileTemplate({ source: content, ast, preprocessLang: lang === 'html' ? undefined : lang, filename: file, id: 'id', ssr, ssrCssVars: [], compilerOptions })
  if (result.errors.length) throw result.errors[0]
  return { ...descriptor.script && evaluate(descriptor.script.content), [ssr ? 'ssrRender' : 'render']: evaluate(result.code) }
}

const bare = (html: string) => html.replace(/<!--.*?-->/gs, '')

/**
 * Renders on the server and hydrates that in the DOM. It throws if the two differ or Vue warns.
 * A right is `'post.read'`, or `'post.read:1'` for the record with that id.
 */
export async function render(route: Route, source: string, rights: string[] = [], { data = {}, components = {}, props = {} } = {}) {
  const granted = Vue.ref(rights)
  const state = Vue.reactive(data)
  const calls = []
  const warnings = []
  function create(ssr: boolean) {
    const app = Vue.createSSRApp({ data: () => state, components, ...compile(route, source, { ssr }) }, props)
    app.config.warnHandler = message => warnings.push(message)
    app.config.globalProperties.__can__ = (...args) => {
      if (ssr) calls.push(args)
      return granted.value.includes(args[0].join('.') + (args.length > 1 ? `:${args[1]?.id ?? args[1]}` : ''))
    }
    return app
  }

  const root = document.createElement('div')
  const raw = root.innerHTML = await ServerRenderer.renderToString(create(true))
  const html = bare(root.innerHTML)
  create(false).mount(root)
  function current() {
    if (warnings.length) throw new Error(warnings.join('\n'))
    return bare(root.innerHTML)
  }
  if (current() !== html) throw new Error(`The server rendered ${html} and the browser ${current()}`)

  async function update(next = granted.value, changes = {}) {
    granted.value = next
    Object.assign(state, changes)
    await Vue.nextTick()
    return current()
  }
  return { html, raw, root, calls, update }
}

export const text = (html: string) => html.replace(/<[^>]*>|\s/g, '')
