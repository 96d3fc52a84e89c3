// @vitest-environment happy-dom
import { describe, expect, it, vi } from 'vitest'
import { h } from 'vue'
import { render, routes, sfc, text } from './support.ts'

const CAN = 'v-can="can.a.b"'
const Card = { render() {
  return h('div', [this.$slots.top?.({ row: { id: 1 } }) ?? 'no top', this.$slots.other?.(), this.$slots.default?.({ row: { id: 1 } })])
} }
const components = { Card, Yes: () => h('b', 'yes'), No: () => h('i', 'no'), Two: () => [h('b', '1'), h('b', '2')] }

describe.each(routes)('shapes, by %s', (route) => {
  it.each([
    ['v-can', `<p ${CAN} class="x">yes</p>`, '<p class="x">yes</p>', ''],
    ['v-else as the fallback', `<p ${CAN}>yes</p><i v-else>no</i>`, '<p>yes</p>', '<i>no</i>'],
    ['v-else-if as the fallback', `<p ${CAN}>yes</p><i v-else-if="off">1</i><i v-else-if="on">2</i>`, '<p>yes</p>', '<i>2</i>'],
    ['a true v-if', `<p v-if="on" ${CAN}>yes</p>`, '<p>yes</p>', ''],
    ['a false v-if, written last', `<p ${CAN} v-if="off">yes</p>`, '', ''],
    ['a chain that ends in v-else-if', `<p v-if="off" ${CAN}>1</p><p v-else-if="on || off">2</p>`, '<p>2</p>', ''],
    ['a chain that ends in v-else', `<p v-if="off" ${CAN}>1</p><p v-else-if="off">2</p><p v-else>3</p>`, '<p>3</p>', ''],
    ['a branch that counts on the one before', `<p v-if="!nothing" ${CAN}>1</p><p v-else-if="nothing.name">2</p>`, '<p>1</p>', ''],
    ['v-cannot', `<p ${CAN}>yes</p>\n  <!-- else -->\n  <i v-cannot>no</i>`, '<p>yes</p>', '<i>no</i>'],
    ['v-cannot after a false v-if', `<p v-if="off" ${CAN}>yes</p> <i v-cannot>no</i>`, '', '<i>no</i>'],
    ['v-cannot after a chain', `<p v-if="off" ${CAN}>1</p><p v-else>2</p><i v-cannot>no</i>`, '<p>2</p>', '<i>no</i>'],
    ['v-cannot inside a chain', `<p v-if="off" ${CAN}>1</p><i v-cannot>no</i><p v-else>2</p>`, '<p>2</p>', '<i>no</i>'],
    ['v-cannot after another fallback', `<p ${CAN}>yes</p><i v-else-if="on">1</i><i v-cannot>no</i>`, '<p>yes</p>', '<i>1</i><i>no</i>'],
    ['v-cannot alone', '<i v-cannot="can.a.b">no</i>', '', '<i>no</i>'],
    ['v-cannot alone, with v-else', '<i v-cannot="can.a.b || can.c.d">no</i><p v-else>yes</p>', '<p>yes</p>', '<i>no</i>'],
    ['v-cannot with a permission, after a v-can', `<p ${CAN}>yes</p><i v-cannot="can.c.d">no</i>`, '<p>yes</p><i>no</i>', '<i>no</i>'],
    ['a pair in <Transition>', `<Transition :css="false"><p v-if="on" ${CAN}>yes</p><i v-cannot>no</i></Transition>`, '<p>yes</p>', '<i>no</i>'],
    ['a pair in <KeepAlive>', `<KeepAlive><Yes ${CAN} /><No v-cannot /></KeepAlive>`, '<b>yes</b>', '<i>no</i>'],
    ['<template>', `<template ${CAN}>a<b>b</b></template><template v-cannot>no</template>`, 'a<b>b</b>', 'no'],
    ['<template #slot>', `<Card><template #top ${CAN}>yes</template></Card>`, '<div>yes</div>', '<div>no top</div>'],
    ['a pair of slots', `<Card><template #top ${CAN}>yes</template>\n<template v-cannot #other>!</template></Card>`, '<div>yes</div>', '<div>no top!</div>'],
    ['a guard inside a slot', `<Card v-slot="{ row }"><b v-cannot="can.a(row).b">row</b><b ${CAN}>yes</b></Card>`, '<div>no top<b>row</b><b>yes</b></div>', '<div>no top<b>row</b></div>'],
    ['a record that only shares a word with a slot prop', `<Card v-slot="{ row }" v-cannot="can.a({ row: 1 }.row).b || can.a.b" />`, '', '<div>no top</div>'],
    ['<slot>', `<slot ${CAN}>yes</slot><slot v-cannot name="no">no</slot>`, 'yes', 'no'],
    ['a component with several roots', `<Two ${CAN} />`, '<b>1</b><b>2</b>', ''],
    ['<component :is>', `<component :is="'Yes'" ${CAN} />`, '<b>yes</b>', ''],
    ['void tags', `<input ${CAN}><br v-cannot><hr>`, '<input><hr>', '<br><hr>'],
    ['SVG, where <title> holds elements', `<svg><title><tspan ${CAN}>yes</tspan></title></svg>`, '<svg><title><tspan>yes</tspan></title></svg>', '<svg><title></title></svg>'],
    ['nested guards', `<div v-cannot="can.c.d"><p ${CAN}>yes</p></div><p v-else>never</p>`, '<div><p>yes</p></div>', '<div></div>'],
    ['v-memo on the guarded element', `<p ${CAN} v-memo="[]">yes</p>`, '<p>yes</p>', ''],
    ['v-once inside a guard, and beside it', `<p v-once>1</p><p ${CAN}><b v-once>yes</b></p>`, '<p>1</p><p><b>yes</b></p>', '<p>1</p>'],
  ])('%s', async (_, template, allowed, refused) => {
    const options = { data: { on: true, off: false, nothing: null }, components }
    const first = await render(route, sfc(template), ['a.b'], options)
    expect([first.html, await first.update([])]).toEqual([allowed, refused])
    const second = await render(route, sfc(template), [], options)
    expect([second.html, await second.update(['a.b'])]).toEqual([refused, allowed])
  })

  it('passes attributes to whichever of a root pair shows', async () => {
    const view = await render(route, sfc(`<p ${CAN}>yes</p>\n<i v-cannot>no</i>`), [], { props: { id: 'x' } })
    expect([view.html, await view.update(['a.b'])]).toEqual(['<i id="x">no</i>', '<p id="x">yes</p>'])
  })

  it('guards a <Teleport>', async () => {
    const target = document.body.appendChild(document.createElement('aside'))
    const view = await render(route, sfc(`<Teleport to="aside" ${CAN}>yes</Teleport>`))
    expect(view.raw).toBe('<!---->')
    await view.update(['a.b'])
    expect(target.textContent).toBe('yes')
    await view.update([])
    expect(target.textContent).toBe('')
    target.remove()
  })

  it('never runs the setup of a refused component', async () => {
    const setup = vi.fn(() => () => 'yes')
    const view = await render(route, sfc(`<Secret ${CAN} />`), [], { components: { Secret: { setup } } })
    expect(setup).not.toHaveBeenCalled()
    expect(await view.update(['a.b'])).toBe('yes')
  })

  it.each([
    ['v-pre', `<div v-pre><p ${CAN}>x</p></div>`, `<div><p ${CAN}>x</p></div>`],
    ['v-pre written after it', `<p v-can="nonsense" v-pre>x</p>`, '<p v-can="nonsense">x</p>'],
    ['a comment', '<!-- <p v-cannot> -->', '<!-- <p v-cannot> -->'],
    ['an attribute', `<p title='use ${CAN}'>x</p>`, 'title="use v-can=&quot;can.a.b&quot;"'],
    ['text', `<p>{{ '<b v-cannot>' }} v-cannot</p>`, '<p>&lt;b v-cannot&gt; v-cannot</p>'],
    ['a <textarea>', '<textarea><p v-cannot></textarea>', '&lt;p v-cannot&gt;'],
  ])('leaves %s alone', async (_, template, expected) => {
    const { raw } = await render(route, sfc(`<div>${template}<p ${CAN}>secret</p></div>`))
    expect(raw).toContain(expected)
    expect(raw).not.toContain('secret')
  })

  it('leaves scripts, styles and custom blocks alone', async () => {
    const source = `<script setup>const sample = '<template><p v-cannot></template>'</script>
      <docs><p v-cannot /></docs>
      ${sfc(`<p ${CAN}>{{ sample.length }}</p>`)}
      <style>[v-can="x"] { color: red }</style>`
    expect(text((await render(route, source, ['a.b'])).html)).toBe('33')
  })
})
