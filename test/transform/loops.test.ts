// @vitest-environment happy-dom
import { describe, expect, it } from 'vitest'
import { h } from 'vue'
import { render, routes, sfc, text } from './support.ts'

const posts = () => [{ id: 1 }, { id: 2 }, { id: 3 }]
const EACH = 'v-for="post in posts" :key="post.id"'
const PER_ITEM = `${EACH} v-can="can.post(post).edit"`

describe.each(routes)('loops, by %s', (route) => {
  it.each([['v-can', '123', 'else'], ['v-cannot', 'else', '123']])('checks %s once when it has no record', async (name, allowed, refused) => {
    const view = await render(route, sfc(`<p ${EACH} ${name}="can.post.read">{{ post.id }}</p><p v-else>else</p>`), ['post.read'], { data: { posts: posts() } })
    expect(view.calls).toHaveLength(1)
    expect([view.html, await view.update([])].map(text)).toEqual([allowed, refused])
  })

  it.each([
    ['v-can', `<p ${PER_ITEM}>{{ post.id }}</p>`, '13', '2'],
    ['v-cannot', `<p v-cannot="can.post(post).edit" ${EACH}>{{ post.id }}</p>`, '2', '13'],
    ['<template>', `<template ${PER_ITEM}><b>{{ post.id }}</b>,</template>`, '1,3,', '2,'],
    ['<slot>', `<slot ${PER_ITEM}>{{ post.id }}</slot>`, '13', '2'],
    ['v-memo', `<p ${PER_ITEM} v-memo="[]">{{ post.id }}</p>`, '13', '2'],
    ['a component\'s slot', `<Box ${PER_ITEM} v-slot="{ mark }">{{ post.id }}{{ mark }}</Box>`, '1!3!', '2!'],
    ['a loop in a slot', `<Box><p ${PER_ITEM}>{{ post.id }}</p></Box>`, '13', '2'],
    ['<TransitionGroup>', `<TransitionGroup tag="ul" :css="false"><li ${PER_ITEM}>{{ post.id }}</li></TransitionGroup>`, '13', '2'],
    ['<transition-group> with no tag', `<div><transition-group :css="false"><p ${PER_ITEM}>{{ post.id }}</p></transition-group></div>`, '13', '2'],
    ['the index', '<p v-for="(post, i) of posts" v-can="can.post(post).edit">{{ i }}</p>', '02', '1'],
    ['the index alone', '<p v-for="(, i) in posts" v-can="can.post(posts[i]).edit">{{ i }}</p>', '02', '1'],
    ['destructuring', '<p v-for="({ id, x = 0 }, i) in posts" :key="id" v-can="can.post({ id }).edit">{{ id }}{{ x }}{{ i }}</p>', '100302', '201'],
    ['an item named as its list', '<p v-for="posts in posts" v-can="can.post(posts).edit">{{ posts.id }}</p>', '13', '2'],
    ['an object', '<p v-for="(post, key, i) in { a: posts[0], b: posts[1] }" v-can="can.post(post).edit">{{ key }}{{ i }}</p>', 'a0', 'b1'],
    ['a range', '<p v-for="(n, i) in 3" v-can="can.post(n).edit">{{ n }}{{ i }}</p>', '1032', '21'],
    ['a Map', '<p v-for="[key, post] in new Map(posts.entries())" v-can="can.post(post).edit">{{ key }}</p>', '02', '1'],
    ['no list', '<p v-for="post in null" v-can="can.post(post).edit">x</p>', '', ''],
    ['outer names like the filter\'s own', '<div v-for="(s, i) in [posts]"><p v-for="v in s" v-can="can.post(s[i + v.id - 1]).edit">{{ v.id }}</p></div>', '13', '2'],
    ['a record beside a plain permission', `<p ${EACH} v-can="can.a.b || can.post(post).edit">{{ post.id }}</p>`, '13', '2'],
  ])('checks each item: %s', async (_, template, first, second) => {
    const Box = (_, { slots }) => h('div', slots.default({ mark: '!' }))
    const view = await render(route, sfc(template), ['post.edit:1', 'post.edit:3'], { data: { posts: posts() }, components: { Box } })
    expect([view.html, await view.update(['post.edit:2'])].map(text)).toEqual([first, second])
  })

  it('adds no wrapper, checks each item once and keeps elements by key', async () => {
    const view = await render(route, sfc(`<ul><li ${PER_ITEM}>{{ post.id }}</li></ul>`), ['post.edit:1', 'post.edit:3'], { data: { posts: posts() } })
    expect(view.html).toBe('<ul><li>1</li><li>3</li></ul>')
    expect(view.calls).toHaveLength(3)
    const third = view.root.querySelectorAll('li')[1]
    expect(text(await view.update(['post.edit:2', 'post.edit:3'], { posts: posts().reverse() }))).toBe('32')
    expect(view.root.querySelector('li')).toBe(third)
  })

  it('keeps v-if outside the loop', async () => {
    const view = await render(route, sfc(`<p v-if="post" ${PER_ITEM}>{{ post.id }}</p>`), ['post.edit:2'], { data: { posts: posts(), post: false } })
    expect([view.html, view.calls]).toEqual(['', []])
    expect(await view.update(undefined, { post: true })).toBe('<p>2</p>')
  })

  it('keeps items reactive', async () => {
    const view = await render(route, sfc(`<p ${PER_ITEM} @click="post.id = 9">{{ post.id }}</p>`), ['post.edit:1'], { data: { posts: posts() } })
    view.root.querySelector('p').click()
    expect(await view.update()).toBe('')
  })

  it.each([
    ['v-can', '<li v-cannot key="no">no</li>', '012', 'no'],
    ['v-can', '<li v-else key="no">no</li>', '012', 'no'],
    ['v-can', '<li v-else-if="!posts" key="a">a</li><li v-else-if="posts" key="b">b</li><li v-else key="c">c</li>', '012', 'b'],
    ['v-cannot', '<li v-else key="yes">yes</li>', 'yes', '012'],
  ])('hydrates one %s around a loop in <TransitionGroup>, before %s', async (name, rest, allowed, refused) => {
    const source = sfc(`<TransitionGroup tag="ul" :css="false"><li v-for="(post, i) in posts" :key="post.id" ${name}="can.post.read">{{ i }}</li>${rest}</TransitionGroup>`)
    const first = await render(route, source, ['post.read'], { data: { posts: posts() } })
    const second = await render(route, source, [], { data: { posts: posts() } })
    expect([first.html, await first.update([]), second.html].map(text)).toEqual([allowed, refused, refused])
  })
})
