// @vitest-environment happy-dom
import { describe, expect, it } from 'vitest'
import { render, routes, sfc } from './support.ts'

const post = { id: 1, parent: { id: 2 } }

describe.each(routes)('expressions, by %s', (route) => {
  it.each([
    ['can.employee.view', 'employee.view', [['employee', 'view']]],
    ['$can.employee.view', 'employee.view', [['employee', 'view']]],
    ['can[\'sales-order\'].view', 'sales-order.view', [['sales-order', 'view']]],
    ['can.post[\'mark-read\']', 'post.mark-read', [['post', 'mark-read']]],
    ['can.dashboard.users.read', 'dashboard.users.read', [['dashboard', 'users', 'read']]],
    ['can[\'dashboard.users\'].read', 'dashboard.users.read', [['dashboard', 'users', 'read']]],
    ['can.name.length', 'name.length', [['name', 'length']]],
    ['can.café.créer', 'café.créer', [['café', 'créer']]],
    ['can[&quot;it\'s \\\\ \\&quot;&amp;lt;&quot;].view', 'it\'s \\ "&lt;.view', [['it\'s \\ "&lt;', 'view']]],
    ['\n  can /* why */\n  .post\n  .read\n', 'post.read', [['post', 'read']]],
    ['can.post(post).update', 'post.update:1', [['post', 'update'], post]],
    ['can.a.b(post?.parent ?? post).c', 'a.b.c:2', [['a', 'b', 'c'], post.parent]],
    ['can.post([post].find(p => p.id < 2 && p.id > 0)).update', 'post.update:1', [['post', 'update'], post]],
    ['can.post({ ...post, id: `)${post.id}` }).update', 'post.update:)1', [['post', 'update'], { ...post, id: ')1' }]],
    ['can.post((0, post)).update', 'post.update:1', [['post', 'update'], post]],
    ['can.post(undefined).update', 'post.update:undefined', [['post', 'update'], undefined]],
  ])('%j', async (expression, right, call) => {
    const view = await render(route, sfc(`<p v-can="${expression}">x</p>`), [right], { data: { post } })
    expect(view.html).toBe('<p>x</p>')
    expect(view.calls).toStrictEqual([call])
    expect(await view.update([])).toBe('')
  })

  it.each([
    ['can.x.a && can.x.b', (a, b) => a && b],
    ['can.x.a &amp;&amp; can.x.b', (a, b) => a && b],
    ['can.x.a||can.x.b&&can.x.c', (a, b, c) => a || (b && c)],
    ['(can.x.a || can.x.b) && ((can.x.c))', (a, b, c) => (a || b) && c],
  ])('%s keeps its truth table beside a v-if', async (expression, holds) => {
    const view = await render(route, sfc(`<p v-if="on || off" v-can="${expression}">yes</p><p v-cannot>no</p>`), [], { data: { on: true, off: false } })
    for (let bits = 0; bits < 16; bits++) {
      const [a, b, c, on] = [1, 2, 4, 8].map(bit => !!(bits & bit))
      const rights = [a && 'x.a', b && 'x.b', c && 'x.c'].filter(Boolean)
      expect(await view.update(rights, { on })).toBe(holds(a, b, c) ? on ? '<p>yes</p>' : '' : '<p>no</p>')
    }
  })
})
