import { expect, it } from 'vitest'
import { loginUrl } from '../../src/runtime/shared/sign-in-paths.ts'
import { requirementsFor } from '../../src/runtime/shared/paths.ts'
import { guardedRoutesOf } from '../../src/runtime/shared/route-rules.ts'

const routes = guardedRoutesOf({ '/api/reports/**': { can: 'a.b' }, '/org/:id/secret': { can: 'a.b' }, '/Café': { can: 'a.b' } })
const guarded = path => requirementsFor(routes, [path]).length > 0

it.each([
  '/api/reports', '/api/reports/', '/API/Reports/x', '/api/%72eports/x', '/api/%2572eports/x', '//api///reports//x', '/api%2Freports/x',
  '/api\\reports', '/api/./reports', '/api/x/../reports/y', '/api/reports/../x', '/api/reports;v=1/x', '/api/reports#x', '/api/%72eports/%zz%ff',
  '/org/a%2Fb/secret', '/org//secret', '/org/1/secret/', '/caf%C3%A9', '/CAFÉ',
])('guards %s', (path) => {
  expect(guarded(path)).toBe(true)
})

it.each(['/', '/api/report', '/api/reportsx', '/x/api/reports', '/org/1', '/org/1/secret/more'])('leaves %s', (path) => {
  expect(guarded(path)).toBe(false)
})

it('keeps the wanted path as text, and on this host', () => {
  expect(loginUrl('/login', '/a?b=1&c=2#d')).toBe('/login?redirect=/a%3Fb%3D1%26c%3D2%23d')
  expect(loginUrl('/login?x=1', '//example.com/a')).toBe('/login?x=1&redirect=/example.com/a')
})
