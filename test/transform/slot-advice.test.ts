// @vitest-environment happy-dom
import { describe, expect, it } from 'vitest'
import { h, renderSlot } from 'vue'
import { compile, render, routes, sfc, text } from './support.ts'

const CAN = 'v-can="can.a.b"'
const INSIDE = 'Put the guard inside the slot, and follow it with an element that has v-else'
const OWN = 'a permission of its own'

/** As a table's cell does, it shows the raw value unless its slot renders something. */
const X = { render: ({ $slots }) => h('div', [renderSlot($slots, 'cell', { row: { id: 1 } }, () => ['raw'])]) }

const slot = (directives: string, content = '') => `<template #cell ${directives}>${content}</template>`
const pair = (guard: string) => `<b ${guard}>guarded</b><i v-else>else</i>`
const FIRST = slot('v-if="no"', 'first')
const YES = slot(CAN, 'yes')
const PER_ITEM = '<p v-for="n in 1" v-can="can.a(n).b" />'

/** A refused template, its advice, the template that follows the advice, and what that shows with and without the right. */
const cases: [refused: string, advice: string, mended: string, allowed: string, denied: string][] = [
  [FIRST + slot(`v-else ${CAN}`), INSIDE, FIRST + slot('v-else', pair(CAN)), 'guarded', 'else'],
  [FIRST + slot(`v-else-if="!no" ${CAN}`), INSIDE, FIRST + slot('v-else-if="!no"', pair(CAN)), 'guarded', 'else'],
  [slot('v-if="!no" v-cannot="can.a.b"'), INSIDE, slot('v-if="!no"', pair('v-cannot="can.a.b"')), 'else', 'guarded'],
  [YES + slot('v-else v-cannot'), `${OWN}. ${INSIDE}`, YES + slot('v-else', pair('v-cannot="can.a.b"')), 'yes', 'guarded'],
  [slot('v-can="can.c.d" v-cannot="can.a.b"'), INSIDE, slot('v-can="can.c.d"', pair('v-cannot="can.a.b"')), 'else', 'guarded'],
  [`<template v-for="n in ['cell']" #[n] ${CAN} />`, INSIDE, `<template v-for="n in ['cell']" #[n]>${pair(CAN)}</template>`, 'guarded', 'else'],
  ['<template #cell="{ row }" v-can="can.a(row).b" />', INSIDE, `<template #cell="{ row }">${pair('v-can="can.a(row).b"')}</template>`, 'guarded', 'else'],
  [`${YES}<p v-cannot>no</p>`, 'Make them alike', YES + slot('v-cannot', 'no'), 'yes', 'no'],
  [`<p ${CAN} />${slot('v-cannot')}`, OWN, `<p ${CAN} />${slot('v-cannot="can.a.b"', 'no')}`, 'raw', 'no'],
  [PER_ITEM + slot('v-cannot'), OWN, PER_ITEM + slot('v-cannot="can.a.b"', 'no'), 'raw', 'no'],
  [PER_ITEM + slot('v-else-if="!no"'), 'Write v-if instead', PER_ITEM + slot('v-if="!no"', 'own'), 'own', 'own'],
  [slot('v-cannot', 'no') + YES, 'Move it there', YES + slot('v-cannot', 'no'), 'yes', 'no'],
  [YES + slot('v-cannot') + slot('v-cannot'), 'Move its content into that one', YES + slot('v-cannot', 'no more'), 'yes', 'nomore'],
  [`${YES + slot('v-cannot')}<template #other v-cannot />`, OWN, `${YES + slot('v-cannot', 'no')}<template #other v-cannot="can.a.b" />`, 'yes', 'no'],
  [YES + slot('v-cannot') + slot('v-else'), 'Move its content inside one of them', YES + slot('v-cannot', 'no more'), 'yes', 'nomore'],
  [YES + slot('v-else') + slot('v-else-if="!no"'), 'Move it before that branch', YES + slot('v-else-if="!no"', 'moved') + slot('v-else'), 'yes', 'moved'],
  [slot(`v-once ${CAN}`), 'Remove the v-once.', YES, 'yes', 'raw'],
  [slot('v-once', pair(CAN)), 'Remove the v-once.', slot('', pair(CAN)), 'guarded', 'else'],
  [slot('v-memo="[]"', pair(CAN)), 'Remove the v-memo.', slot('', pair(CAN)), 'guarded', 'else'],
]

describe.each(routes)('slots, by %s', (route) => {
  const inX = (slots: string) => sfc(`<X>${slots}</X>`)

  async function shown(slots: string): Promise<string[]> {
    const { html, update } = await render(route, inX(slots), ['c.d', 'a.b', 'a.b:1'], { data: { no: false }, components: { X } })
    return [text(html), text(await update(['c.d']))]
  }

  it.each(cases)('the advice for %s works', async (refused, advice, mended, allowed, denied) => {
    expect(() => compile(route, inX(refused))).toThrow(advice)
    expect(await shown(mended)).toEqual([allowed, denied])
  })

  it('a refused user sees the default content of a slot that has nothing for them', async () => {
    expect(await shown(YES)).toEqual(['yes', 'raw'])
    expect(await shown(slot('', `<b ${CAN}>yes</b>`))).toEqual(['yes', 'raw'])
    expect(await shown(YES + slot('v-cannot'))).toEqual(['yes', 'raw'])
  })
})
