// @vitest-environment happy-dom
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, it } from 'vitest'
import { compileTemplate } from 'vue/compiler-sfc'
import { createNodeTransform } from '../../src/transform/node-transform.ts'
import { compile, render, routes, sfc, text } from './support.ts'

const PAIR = sfc('\n<p\n  v-if="1 <\n\n 2"\n  v-can="can.a(\n1\n).b"\n>yes</p>\n<p v-cannot>no</p>\n')
const LOOP = sfc('<p v-for="n in list" v-can="can.a(n).b">yes</p><p v-cannot="can.a(list[0]).b">no</p>')

describe.each(routes)('files, by %s', (route) => {
  it.each([
    ['no script', PAIR],
    ['the Options API', `<script>export default { data: () => ({ list: [1, 2] }) }</script>${LOOP}`],
    ['<script setup> with its own `can`', `${LOOP}<script setup>import { ref } from 'vue'\nconst list = ref([1, 2]), can = true</script>`],
    ['lang="html"', PAIR.replace('<template', '<template lang="html"')],
    ['CRLF', PAIR.replaceAll('\n', '\r\n')],
    ['a byte-order mark', `\uFEFF${PAIR}`],
    ['single quotes', sfc('<p v-if=\'"a" !== "&apos;"\' v-can=\'can["a"](1).b\'>yes</p><p v-cannot>no</p>')],
    ['no quotes, and spaces around =', sfc('<p v-if = true v-can=can.a(1).b>yes</p><p v-cannot>no</p>')],
    ['entities and non-ASCII text', sfc('<p title="é 😀 &amp; 権限" v-if="\'&amp;lt;\'.length &gt; 3" v-can="can.a(1).b">yes</p><p v-cannot>no</p>')],
  ])('%s', async (_, source) => {
    const view = await render(route, source, ['a.b:1'])
    expect([view.html, await view.update([])].map(text)).toEqual(['yes', 'no'])
  })
})

describe('templates that only the compiler sees', () => {
  const dir = mkdtempSync(join(tmpdir(), 'nuxt-can-'))
  afterAll(() => rmSync(dir, { recursive: true }))
  function save(name: string, source: string) {
    writeFileSync(join(dir, name), source)
    return join(dir, name)
  }
  const pug = (...lines: string[]) => `<script>\nexport default {}\n</script>\n<template lang="pug">\n${lines.map(line => `  ${line}\n`).join('')}</template>`
  const compilePug = (source: string) => () => compile('node transform', source, { file: save('File.vue', source) })

  it('renders Pug', async () => {
    const view = await render('node transform', pug(
      'template(v-if="true" v-can="can.a.b && can.a.c") yes',
      'p(v-cannot) no',
      'p(v-for="n in 2" v-can="can.a(n).b") {{ n }}',
    ), ['a.b', 'a.c', 'a.b:2'])
    expect([view.html, await view.update(['a.b'])]).toEqual(['yes<p>2</p>', '<p>no</p>'])
  })

  it.each(['\n', '\r\n'])('finds the line of a wrong guard in Pug, with %j', (newline) => {
    const source = pug('p(v-can="can.a.b")', '//- p(v-cannot)', '  p(v-cannot)', 'p(v-cannot)', 'hr', 'p.note(id="x", v-cannot)')
    expect(compilePug(source.replaceAll('\n', newline))).toThrow(/File\.vue:10:18\n.*must directly follow[\s\S]*10 \| {4}p\.note/)
  })

  it('names the Pug template and shows its HTML when a guard is generated', () => {
    expect(compilePug(pug('- const guard = "can.post"', 'p(v-can=guard)'))).toThrow(/File\.vue:4:22\n[\s\S]*<p v-can="can\.post">/)
  })

  it.each([
    ['view.html', '<hr>\n<p v-cannot />', undefined, '2:4'],
    ['view.pug', 'hr\np(v-can=\'can["a"]\')', 'pug', '2:3'],
  ])('names the line in %s, for <template src>', (name, source, preprocessLang, position) => {
    expect(() => {
      throw compileTemplate({ id: 'id', filename: save(name, source), source, preprocessLang, compilerOptions: { nodeTransforms: [createNodeTransform()] } }).errors[0]
    }).toThrow(`${name}:${position}\n`)
  })
})
