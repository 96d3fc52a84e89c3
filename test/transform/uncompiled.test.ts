// @vitest-environment happy-dom
import { createAccessPlugin } from 'nuxt-can/vue'
import { describe, expect, it } from 'vitest'
import { createApp, createSSRApp, h, resolveDirective, withDirectives } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { compile, routes, sfc } from './support.ts'

const components = { Secret: () => h('p', 'secret') }
const fromTemplate = (template: string) => (ssr: boolean) => ({ components, ...compile('no build step', sfc(template), { ssr }) })

describe.each([
  ['an element', fromTemplate('<div><p v-can="can.post.update">secret</p></div>')],
  ['a component', fromTemplate('<Secret v-can="can.post.update" />')],
  ['a <template>', fromTemplate('<template v-can="can.post.update">secret</template>')],
  ['a bare v-cannot', fromTemplate('<p v-cannot>secret</p>')],
  ['a runtime template', () => ({ template: '<p v-can="can.post.update">secret</p>' })],
  ['a render function, as from JSX', () => ({ render: () => withDirectives(h('p', 'secret'), [[resolveDirective('can'), false]]) })],
])('a guard that no build step saw, on %s', (_, component) => {
  it('throws on the server', async () => {
    const app = createSSRApp(component(true)).use(createAccessPlugin([]))
    app.config.warnHandler = () => {}
    await expect(renderToString(app)).rejects.toThrow('need a build step')
  })

  it('throws in the browser, and renders nothing when the app handles the error', () => {
    const errors = []
    const root = document.createElement('div')
    const app = createApp(component(false)).use(createAccessPlugin([]))
    app.config.errorHandler = error => errors.push(error.message)
    app.mount(root)
    expect(errors).toEqual([expect.stringContaining('need a build step')])
    expect(root.innerHTML).not.toContain('secret')
  })
})

it.each(routes)('once compiled by %s, the same plugin answers', async (route) => {
  const source = sfc('<p v-can="can.dashboard.users.read">yes</p><p v-can="can.post({ id: 1 }).update">secret</p><p v-cannot>no</p>')
  const app = createSSRApp(compile(route, source, { ssr: true })).use(createAccessPlugin(['dashboard.users.read']))
  expect(await renderToString(app)).toBe('<!--[--><p>yes</p><p>no</p><!--]-->')
})

it('lets a plugin register a directive of its own under the name', () => {
  const app = createApp({}).use(createAccessPlugin([]))
  app.config.warnHandler = () => {}
  const own = {}
  app.runWithContext(() => app.directive('can', own))
  expect(app.directive('can')).toBe(own)
})
