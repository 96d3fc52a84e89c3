// @vitest-environment happy-dom
import { createAccessControl } from 'nuxt-can/client/react'
import * as React from 'react'
import { createRoot } from 'react-dom/client'
import { renderToStaticMarkup } from 'react-dom/server'
import { expect, it, onTestFinished } from 'vitest'

globalThis.IS_REACT_ACT_ENVIRONMENT = true

const { act, createElement: h } = React
const { AccessProvider, Can, Cannot, usePermissions } = createAccessControl(React)

it('shows the children or the fallback, and refuses outside a provider', () => {
  const asked = [{}, { resourceId: undefined }, { resourceId: 7 }, { record: { id: 8 } }, { record: undefined }, { scope: 'north' }]
  const gates = asked.flatMap(props => [Can, Cannot].map(Gate => h(Gate, { action: 'edit', resource: 'doc', fallback: '-', ...props }, '+')))
  const shown = element => renderToStaticMarkup(element).match(/../g).join(' ')
  expect(shown(h(AccessProvider, { permissions: { 'edit:doc': true, 'edit:doc:8': true } }, ...gates))).toBe('+- +- -+ +- -+ -+')
  expect(shown(h('p', null, ...gates).props.children)).toBe('-+ -+ -+ -+ -+ -+')
})

it('never renders one user\'s answers for the next, or after a failure', async () => {
  const loads = { ana: Promise.withResolvers(), bo: Promise.withResolvers(), cy: Promise.withResolvers() }
  const renders = []
  function Page({ user }) {
    const { can, loading, error } = usePermissions(() => loads[user].promise, [user])
    renders.push(`${user} ${loading ? 'loading' : error?.message ?? 'loaded'} ${can('edit', 'doc')}`)
    return null
  }
  const root = createRoot(document.createElement('div'))
  onTestFinished(() => act(() => root.unmount()))
  const show = user => act(async () => root.render(h(Page, { user })))

  await show('ana')
  await act(async () => loads.ana.resolve({ 'edit:doc': true }))
  await show('bo')
  await show('cy')
  await act(async () => loads.bo.resolve({ 'edit:doc': true }))
  await act(async () => loads.cy.reject(new Error('offline')))
  expect(renders).toEqual(['ana loading false', 'ana loaded true', 'bo loading false', 'cy loading false', 'cy offline false'])
})
