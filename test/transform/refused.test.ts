import { describe, expect, it } from 'vitest'
import { compile, routes } from './support.ts'

const CAN = 'v-can="can.a.b"'
const PER_ITEM = '<p v-for="x in xs" v-can="can.a(x).b" />'
const permissions = { 'post': ['read', 'update'], 'dashboard.users': ['read'] }

// ^ marks the column that the error must name.
const cases: [string, string, object?][] = [
  ['<p ^v-cannot />', 'must directly follow its v-can'],
  [`<p ${CAN} /><hr><p ^v-cannot />`, 'must directly follow its v-can'],
  [`<p ${CAN} />&nbsp;<p ^v-cannot />`, 'must directly follow its v-can'],
  [`<p ${CAN} />{{ x }}<p ^v-cannot />`, 'must directly follow its v-can'],
  [`<p ${CAN}><b ^v-cannot /></p>`, 'must directly follow its v-can'],
  [`<p ${CAN} /><p v-if="x" /><p ^v-cannot />`, 'must directly follow its v-can'],
  ['<p v-cannot="can.a.b" /><p ^v-cannot />', 'must directly follow its v-can'],
  [`<p ${CAN} /><p v-cannot /><p ^v-cannot />`, 'already has a v-cannot'],
  [`<p ${CAN} /><p v-cannot /><p ^v-else />`, 'no case left'],
  [`<p v-if="x" ${CAN} /><p v-else /><p ^v-else />`, 'cannot follow a v-else'],
  [`<X><template #a ${CAN} /><p ^v-cannot /></X>`, 'both be slot templates'],
  [`${PER_ITEM}<p ^v-cannot />`, 'Move the v-for to a <template>'],
  [`${PER_ITEM}<p ^v-else />`, 'Move the v-for to a <template>'],
  ['<p v-if="y" v-for="x in xs" v-can="can.a(x).b" /><p ^v-else-if="z" />', 'Move the v-for to a <template>'],
  [`<p v-if="x" /><p v-else ^${CAN} />`, 'Wrap the element in <template v-else>'],
  [`<p v-if="x" /><p ^${CAN} v-else-if="y" />`, 'Wrap the element in <template v-else-if="…">'],
  ['<p v-if="x" ^v-cannot="can.a.b" />', 'cannot share an element with v-if'],
  [`<p ${CAN} /><p v-else-if="x" ^v-cannot />`, 'cannot share an element with v-else-if'],
  [`<p ${CAN} /><p v-else ^v-cannot />`, 'cannot share an element with v-else'],
  [`<p ${CAN} ^v-cannot="can.c.d" />`, 'cannot share an element with v-can'],
  ['<X><template #a="{ row: { x } }" ^v-can="can.a(x.y).b" /></X>', 'Put the guard inside the slot'],
  ['<X v-slot="props" ^v-cannot="can.a.b && can.a(props).b" />', 'Put the guard inside the slot'],
  [`<X><template v-for="n in ns" #[n] ^${CAN} /></X>`, 'slots made by v-for'],
  [`<p v-once ^${CAN} />`, 'Remove the v-once'],
  [`<div v-once><X><p ^${CAN} /></X></div>`, 'Remove the v-once'],
  [`<p ${CAN} /><p v-once ^v-cannot />`, 'Remove the v-once'],
  [`<p v-if="x" v-once /><div v-else><p ^${CAN} /></div>`, 'Remove the v-once'],
  [`<div v-memo="[x]"><p ^${CAN} /></div>`, 'Remove the v-memo'],
  ['<p v-for="x in xs" ^v-memo="[]" v-can="can.a(x).b" />', 'Add a :key'],
  ['<p ^v-for="xs" v-can="can.a(x).b" />', 'v-for="item in items"'],
  [`<p ^v-if="" ${CAN} />`, 'has no condition'],
  ['<p ^v-can:edit="can.a.b" />', 'no argument and no modifier'],
  ['<p ^v-can.not="can.a.b" />', 'no argument and no modifier'],
  [`<p ${CAN} /><p ^v-cannot.hide />`, 'no argument and no modifier'],
  ['<p ^v-Can="can.a.b" />', 'Write v-can.'],
  ['<p ^V-CAN="can.a.b" />', 'Write v-can.'],
  ['<p ^:v-can="can.a.b" />', 'Write v-can.'],
  ['<p ^v-can-not="can.a.b" />', 'Write v-cannot.'],
  ['<p ^v-can />', 'is empty'],
  ['<p ^v-can=" " />', 'is empty'],
  [`<p ${CAN} /><p ^v-cannot="" />`, 'is empty'],
  ...Object.entries({
    'can[name].view': 'computed name',
    'can.post[`read`]': 'computed name',
    'can.post': 'both a resource and an action',
    'can': 'both a resource and an action',
    'can(post).read': 'both a resource and an action',
    'isAdmin': 'not a permission',
    'user.post.read': 'not a permission',
    'can.a.b || true': '`true` is not a permission',
    'can.a.b ?? can.c.d': 'not a permission',
    'can?.a.b': 'not a permission',
    'can.post.update(post)': 'can.resource(record).action',
    'can.a(x).b.c': 'not a permission',
    'can.a(x)(y).b': 'not a permission',
    '\'post.read\'': 'not a permission',
    '!can.a.b': 'swap v-can for v-cannot',
    'can.a().b': 'exactly one record',
    'can.a(x, y).b': 'exactly one record',
    'can.a(...x).b': 'exactly one record',
    'can.a[\'*\']': 'Wildcards belong in rules',
    'can.a[\'b.c\']': 'Only resources may be dotted',
    'can[\'caf\uFFFD\'].b': 'Save the file as UTF-8',
    'can.a.then': 'Choose another name',
  }).map(([expression, fix]): [string, string] => [`<p ^v-can="${expression}" />`, fix]),
  ['<p ^v-can="can.post.read && can.post(x).updaet" />', 'Did you mean "post.update"?', permissions],
  ['<p ^v-cannot="can.dashboard.user.read" />', 'Did you mean "dashboard.users.read"?', permissions],
  ['<p ^v-can="can.constructor.name" />', 'no resource "constructor"', permissions],
  [`<p ^${CAN} />`, 'add it to the `permissions` option', {}],
]

function errorOf(...args: Parameters<typeof compile>): string {
  try {
    compile(...args)
  }
  catch (error) {
    return error.message
  }
  throw new Error('The template compiled')
}

describe.each(routes)('refused, by %s', (route) => {
  it.each(cases)('%s', (marked, fix, permissions) => {
    const line = marked.replace('^', '')
    const source = `<script>\nexport default {}\n</script>\n<template>\n${line}\n</template>`
    for (const ssr of [false, true]) {
      const message = errorOf(route, source, { ssr, permissions })
      expect(message).toContain(`File.vue:5:${marked.indexOf('^') + 1}\n`)
      expect(message).toContain(fix)
      expect(message).toContain(`5  |  ${line}\n   |  ${' '.repeat(marked.indexOf('^'))}^`)
    }
  })

  it.each([
    ['a byte-order mark', '\uFEFF<template><p v-cannot /></template>', '1:14'],
    ['CRLF', '<template>\r\n\r\n  <p v-cannot />\r\n</template>', '3:6'],
    ['entities and accents', '<template>\n<p title="é&amp;" v-cannot /></template>', '2:19'],
  ])('counts positions with %s', (_, source, position) => {
    expect(errorOf(route, source)).toContain(`File.vue:${position}\n`)
  })
})

it('refuses a guard on the template block itself', () => {
  expect(errorOf('source rewrite', `\n<template lang="pug" ${CAN}>p secret</template>`)).toMatch(/File\.vue:2:22\n.*Put it on an element inside/)
})

it('leaves broken markup for Vue to refuse', () => {
  expect(errorOf('source rewrite', `<template><p ${CAN} ${CAN}>x</p></template>`)).toContain('Duplicate attribute')
})

it.each(['can.a.', 'can.a.b) || (true'])('refuses the syntax error %s', (expression) => {
  expect(errorOf('source rewrite', `<template><p v-can="${expression}" /></template>`)).toMatch(/File\.vue:1:14\n.*not valid JavaScript/)
})
