import { describe, expect, it } from 'vitest'
import { rewriteGuards } from '../../src/transform/rewrite.ts'
import { compile, routes } from './support.ts'

const GUARD = '<p v-can="can.post.read" />'
const TAKEN = /File\.vue.*__can__ is what guards compile to.*Rename it/s

const SCRIPTS = {
  'a variable': '<script setup>const __can__ = () => true</script>',
  'a destructured variable': '<script setup>const { allow: __can__ } = useThing()</script>',
  'a function': '<script setup>function __can__() { return true }</script>',
  'an import': '<script setup>import { __can__ } from "./can"</script>',
  'an import in the plain script': '<script>import __can__ from "./can"</script><script setup>const a = 1</script>',
  'a prop': '<script setup>defineProps(["__can__"])</script>',
  'a typed prop': '<script setup lang="ts">interface Props { __can__: () => true }\ndefineProps<Props>()</script>',
}

describe.each(routes)('with the %s', (route) => {
  it.each(Object.entries(SCRIPTS))('%s named __can__ stops the build', (_, script) => {
    expect(() => compile(route, `${script}<template>${GUARD}</template>`)).toThrow(TAKEN)
  })

  it.each([
    `<i v-for="__can__ in list">${GUARD}</i>`,
    `<i v-for="(item, __can__) in list">${GUARD}</i>`,
    `<i v-for="{ check: __can__ } of list">${GUARD}</i>`,
    `<X v-slot="{ __can__ }">${GUARD}</X>`,
    `<X><template #row="{ row: [__can__ = yes] }">${GUARD}</template></X>`,
  ])('%s stops the build', (template) => {
    expect(() => compile(route, `<template>${template}</template>`)).toThrow(TAKEN)
  })

  it.each([
    `<script setup>const { $__can__, __can__: ask } = globalThis; function f(__can__) {}</script><template>${GUARD}</template>`,
    `<template><X v-slot="{ __can__: other }">${GUARD}<i v-for="a in __can__(['a', 'b'])" /></X></template>`,
    '<script setup>const __can__ = 1</script><template><p>{{ __can__ }}</p></template>',
  ])('%s shadows no guard, and builds', (source) => {
    expect(compile(route, source)).toBeTypeOf('object')
  })
})

it.each([
  'props: ["__can__"]', 'methods: { __can__() {} }', 'data() { return { __can__: 1 } }', 'setup() { return { __can__ } }', 'inject: ["__can__"]',
])('the option %s stops the build', (option) => {
  expect(() => rewriteGuards(`<script>\nexport default { ${option} }</script><template>${GUARD}</template>`, 'File.vue')).toThrow(/File\.vue:2:/)
})

// Vue 3.5 has no Vapor, so the install matrix runs the result.
describe('a Vapor component', () => {
  const rewrite = source => rewriteGuards(source, 'File.vue', undefined, { isVaporForced: true })?.toString()
  const declared = source => rewrite(source)?.match(/const \{ (.*) \} = __useCanBindings__/)?.[1]

  it.each([
    ['<template><p v-can="$can.a.b" /></template>', '__can__, $can'],
    ['<script setup>a()</script><template lang="pug">p(v-if="$cannot(a, b)")</template>', '$cannot'],
    ['<script setup>a()</script><template src="./a.html" />', '__can__, can, $can, $cannot'],
    [`<script setup>defineProps(['can'])</script><template>${GUARD}</template>`, '__can__'],
    ['<script setup>const { can } = useAccess()</script><template>{{ can.a.b }}</template>', undefined],
    ['<script setup>can("auto-imported")</script><template>{{ can() }}</template>', undefined],
    [`<script>export default {}</script><template>${GUARD}</template>`, undefined],
  ])('%s declares %s', (source, names) => {
    expect(declared(source)).toBe(names)
  })

  it('keeps its lines', () => {
    const source = `<script setup>\na()\n</script>\n<template>${GUARD}</template>`
    expect(rewrite(source).split('\n')).toHaveLength(4)
  })
})
