import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import vue from '@vitejs/plugin-vue'
import { createAccessPlugin } from 'nuxt-can/vue'
import can from 'nuxt-can/vite'
import { build } from 'vite'
import { describe, expect, it, onTestFinished } from 'vitest'
import { createSSRApp } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { sourceEntries } from '../support/aliases.ts'
import { scratch } from '../support/app.ts'

async function bundle(files: Record<string, string>, plugins = [vue(), can({ permissions: { post: ['read', 'update'] } })]) {
  const root = scratch({ 'main.js': 'export { default } from "./App.vue"', ...files })
  onTestFinished(() => rmSync(root, { recursive: true }))
  const { output: [chunk] } = await build({ root, configFile: false, logLevel: 'silent', plugins, build: { ssr: 'main.js', sourcemap: true, rollupOptions: { output: { entryFileNames: 'main.mjs' } } } })
  async function html() {
    const app = createSSRApp((await import(join(root, 'dist/main.mjs'))).default)
    app.config.globalProperties.__can__ = path => path[1] === 'read'
    return (await renderToString(app)).replace(/<!--.*?-->/g, '')
  }
  async function htmlFor(source) {
    const app = createSSRApp((await import(join(root, 'dist/main.mjs'))).default).use(createAccessPlugin(source))
    return (await renderToString(app)).replace(/<!--.*?-->/g, '')
  }
  return { chunk, html, htmlFor }
}

const PAIR = '<p v-can="can.post.update">yes</p><p v-cannot>no</p>'

it.each([
  ['HTML', { 'App.vue': `<template>${PAIR}</template>` }],
  ['Pug', { 'App.vue': '<template lang="pug">\np(v-can="can.post.update") yes\np(v-cannot) no\n</template>' }],
  ['<template src>', { 'App.vue': '<template src="./view.html" />', 'view.html': PAIR }],
])('guards %s, listed before or after Vue\'s plugin', async (_, files) => {
  for (const plugins of [[vue(), can()], [can(), vue()]]) expect(await (await bundle(files, plugins)).html()).toBe('<p>no</p>')
})

describe('a guard that a build binds in <script setup>', () => {
  const app = (script: string) => ({ 'App.vue': `<script setup>${script}</script><template>${PAIR}</template>` })

  it('answers for its own request, whatever the script awaits', async () => {
    const { chunk, htmlFor } = await bundle(app('await 0; for await (const _ of [new Promise(done => setTimeout(done))]);'))
    expect(chunk.code).not.toContain('_ctx.__can__')
    expect(await Promise.all([['*'], [], ['*']].map(htmlFor))).toEqual(['<p>yes</p>', '<p>no</p>', '<p>yes</p>'])
  })

  it('follows a state that the script goes on to provide', async () => {
    const entry = JSON.stringify(sourceEntries['nuxt-can/vue'])
    const { html, htmlFor } = await bundle(app(`import { provideAccess } from ${entry}\nprovideAccess([])`))
    expect([await htmlFor(['*']), await html()]).toEqual(['<p>no</p>', '<p>no</p>'])
  })

  it('asks the global one where there is no state', async () => {
    expect(await (await bundle(app('const a = 1'))).html()).toBe('<p>no</p>')
  })
})

it('keeps the app\'s own compiler options', async () => {
  const shout = node => void (node.type === 2 && (node.content = node.content.toUpperCase()))
  const plugins = [vue({ template: { compilerOptions: { nodeTransforms: [shout], isCustomElement: tag => tag === 'x-y' } } }), can()]
  expect(await (await bundle({ 'App.vue': '<template><x-y v-can="can.post.read">yes</x-y></template>' }, plugins)).html()).toBe('<x-y>YES</x-y>')
})

it('leaves a file imported as text alone', async () => {
  const { chunk } = await bundle({ 'main.js': 'export { default } from "./App.vue?raw"', 'App.vue': `<template>${PAIR}</template>` })
  expect(chunk.code).toContain('<p v-cannot>')
})

it.each([
  ['App.vue:3:4', { 'App.vue': '<script>export default {}</script>\n<template>\n<p v-can="can.post.raed" /></template>' }],
  ['App.vue:3:3', { 'App.vue': '<script setup>const a = 1</script>\n<template lang="pug">\np(v-can="can.post.raed")\n</template>' }],
  ['App.vue:2:3', { 'App.vue': '<template lang="pug">\np(v-can="can.post.raed")\n</template>' }],
  ['view.html:2:4', { 'App.vue': '<template src="./view.html" />', 'view.html': '\n<p v-can="can.post.raed" />' }],
])('stops the build at %s', async (place, files) => {
  await expect(bundle(files)).rejects.toThrow(new RegExp(`${place}\\n.*Did you mean "post.read"`))
})

it('maps generated code to the original lines', async () => {
  const source = `<template>
  <p
    v-if="first &&

      second"
    v-can="can.post(
      post
    ).update"
  />
  <p v-else>{{ third }}</p>
  <p v-cannot>{{ fourth }}</p>
</template>
<script>
export default { created() { fifth() } }
</script>`
  const { chunk } = await bundle({ 'App.vue': source })
  const find = (code: string, word: string) => {
    const lines = code.slice(0, code.indexOf(word)).split('\n')
    return { line: lines.length, column: lines.at(-1).length }
  }
  const traced = (word: string) => originalPositionFor(new TraceMap(chunk.map), find(chunk.code, word))
  expect(traced('first').line).toBe(3)
  for (const word of ['third', 'fourth', 'fifth']) expect(traced(word)).toMatchObject(find(source, word))
  expect(chunk.map.sourcesContent).toContain(source)
})

it('rejects wrong options and a missing Vue plugin', async () => {
  expect(() => can({ permissions: { post: 'read' } })).toThrow('permissions["post"]')
  expect(() => can({ permission: {} })).toThrow('Did you mean "permissions"?')
  await expect(bundle({}, [can()])).rejects.toThrow('plugins: [vue(), can()]')
})
