// @vitest-environment happy-dom
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { render, routes, sfc, text } from './support.ts'

const ITEMS = [1, 2, 3]
const flag = fc.constantFrom('x', 'y', 'z')
const subset = values => fc.subarray(values)

const guards = {
  'can.p.a': has => has('p.a'),
  'can.p.a || can.p.b': has => has('p.a') || has('p.b'),
  'can.p.b && (can.p.a || $can.p.c)': has => has('p.b') && (has('p.a') || has('p.c')),
  'can.p(n).a': (has, n) => has(`p.a:${n}`),
  'can.p.c || can.p(n).a': (has, n) => has('p.c') || has(`p.a:${n}`),
}

/** A head, its branches and a bare v-cannot, with no regard for whether the table allows them together. */
const group = fc.record({
  name: fc.constantFrom('can', 'can', 'can', 'cannot', undefined),
  guard: fc.constantFrom(...Object.keys(guards)),
  when: fc.option(flag, { freq: 2, nil: undefined }),
  loop: fc.constantFrom(false, false, false, true),
  elseIfs: fc.array(flag, { maxLength: 2 }),
  hasElse: fc.boolean(),
  hasCannot: fc.boolean(),
  tag: fc.constantFrom('p', 'template'),
  gap: fc.constantFrom('', ' ', '\n  ', '\r\n<!-- note -->\r\n'),
}).map(group => group.name ? group : { ...group, when: group.when ?? 'x' })

const world = fc.record({ rights: subset(['p.a', 'p.b', 'p.c', 'p.a:1', 'p.a:2', 'p.a:3']), flags: subset(['x', 'y', 'z']) })

function print({ name, guard, when, loop, elseIfs, hasElse, hasCannot, tag, gap }, id) {
  const element = (attributes, label) => `<${tag} ${attributes}><b>[${id}${label}]</b></${tag}>`
  const head = [name && `v-${name}="${guard}"`, loop && 'v-for="n in items" :key="n"', when && `v-if="${when}"`]
  return [
    element(head.filter(Boolean).join(' '), 'head{{ n }}'),
    ...elseIfs.map((flag, index) => element(`v-else-if="${flag}"`, `branch${index}`)),
    hasElse && element('v-else', 'else'),
    hasCannot && element('v-cannot', 'cannot'),
  ].filter(Boolean).join(gap)
}

const isPerItem = ({ name, loop, guard }) => name && loop && guard.includes('(n)')

function isRefused(group) {
  const { name, when, elseIfs, hasElse, hasCannot } = group
  return !!((hasCannot && name !== 'can') || (name === 'cannot' && when) || (isPerItem(group) && (elseIfs.length || hasElse || hasCannot)))
}

/** The table of shapes, read directly. Outside a loop, `n` is 2. */
function expected(group, id, { rights, flags }) {
  const { name, guard, when, loop, elseIfs, hasElse, hasCannot } = group
  const passes = n => !name || guards[guard](right => rights.includes(right), n) === (name === 'can')
  const heads = items => items.map(n => `head${n}`)
  const own = !when || flags.includes(when)
  const branch = elseIfs.findIndex(flag => flags.includes(flag))
  const rest = branch >= 0 ? [`branch${branch}`] : hasElse ? ['else'] : []

  let shown
  if (isPerItem(group)) shown = own ? heads(ITEMS.filter(passes)) : []
  else if (passes(2)) shown = own ? heads(loop ? ITEMS : [2]) : rest
  else shown = [...when ? [] : rest, ...hasCannot ? ['cannot'] : []]
  return shown.map(label => `[${id}${label}]`).join('')
}

const data = ({ flags }) => ({ n: 2, items: ITEMS, x: flags.includes('x'), y: flags.includes('y'), z: flags.includes('z') })
const allowed = fc.array(group.filter(group => !isRefused(group)), { minLength: 1, maxLength: 4 })
const settings = { seed: 20261221, numRuns: 150 }

it.each(routes)('renders sibling chains as the table says, by %s', async (route) => {
  await fc.assert(fc.asyncProperty(allowed, world, fc.array(world, { minLength: 4, maxLength: 4 }), async (groups, first, later) => {
    const table = world => groups.map((group, id) => expected(group, id, world)).join('')
    const view = await render(route, sfc(`<div>${groups.map(print).join('\n')}</div>`), first.rights, { data: data(first) })
    expect(text(view.html)).toBe(table(first))
    for (const world of later) expect(text(await view.update(world.rights, data(world)))).toBe(table(world))
  }), settings)
})

it.each(routes)('refuses the chains that the table does, by %s', async (route) => {
  await fc.assert(fc.asyncProperty(allowed, group.filter(isRefused), async (groups, wrong) => {
    await expect(render(route, sfc([...groups, wrong].map(print).join('\n')))).rejects.toThrow(/\[nuxt-can\] File\.vue:\d+:\d+/)
  }), settings)
})

it.each(routes)('takes the same v-can again on the branches of its chain, by %s', async (route) => {
  const chain = (second, third = 'can.p.a') => sfc(`<p v-if="x" v-can="can.p.a">1</p><p v-else-if="y" v-can="${second}">2</p><p v-else v-can="${third}">3</p><p v-cannot>4</p>`)
  const shown = async (rights, data) => text((await render(route, chain('can.p.a'), rights, { data })).html)
  const states = [{ x: true, y: true }, { x: false, y: true }, { x: false, y: false }]
  expect(await Promise.all(states.map(data => shown(['p.a'], data)))).toEqual(['1', '2', '3'])
  expect(await Promise.all(states.map(data => shown([], data)))).toEqual(['4', '4', '4'])
  await expect(render(route, chain('can.p.b'))).rejects.toThrow('cannot share an element with v-else-if')
  await expect(render(route, sfc('<p v-can="can.p.a" /><p v-else v-can="can.p.a" />'))).rejects.toThrow('cannot share an element with v-else')
})
