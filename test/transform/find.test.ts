import { expect, it } from 'vitest'
import { findGuards } from '../../src/transform/index.ts'

const rows = (source: string, file: string) => findGuards(source, file).map(Object.values)

it('lists each permission of each guard', () => {
  const source = `<script>'<p v-can="can.no.no">'</script>
<template>
  <p v-can="can.post.read || can.dashboard.users(user).edit"><b v-cannot="can.a.b" /></p>
  <p v-cannot /><p v-can="isAdmin" /><p v-pre v-can="can.no.no" /><!-- <p v-can="can.no.no"> -->
</template>`
  expect(findGuards(source, 'File.vue')).toEqual([
    { resource: 'post', action: 'read', line: 3, column: 6 },
    { resource: 'dashboard.users', action: 'edit', line: 3, column: 6 },
    { resource: 'a', action: 'b', line: 3, column: 65 },
  ])
})

it('reads Pug and external templates', () => {
  const pug = 'p(v-cannot=\'can["a"].b\')\n//- p(v-can="can.no.no")\np(id="x" v-can="can.c(x).d")'
  expect(rows(pug, 'view.pug')).toEqual([['a', 'b', 1, 3], ['c', 'd', 3, 10]])
  expect(rows(`<template lang="pug">\n${pug}\n</template>`, 'File.vue')).toEqual([['a', 'b', 2, 3], ['c', 'd', 4, 10]])
  expect(rows('<input v-can="can.a.b">', 'view.html')).toEqual([['a', 'b', 1, 8]])
})

it('finds nothing in a file with no template', () => {
  expect(findGuards('<script>// v-can</script>', 'File.vue')).toEqual([])
})
