import { expect, it } from 'vitest'
import { rewriteCanFile } from '../../src/transform/can-file.ts'

const rewrite = code => rewriteCanFile(code, 'can.ts', 'per-app')

/** Runs the rewritten file, with a store that differs for each of two apps. */
function answers(code) {
  let app
  const body = rewrite(code).code.replace(/^import .*$/gm, '').replace('export function', 'return function').replace(/ as Store|: string\[\]/g, '')
  const perApp = (create, values = {}) => () => values[app] ??= create()
  const can = new Function('__perApp__', 'useStore', 'useIsStaff', body)(perApp, () => ({ staff: app === 'staff' }), () => app === 'staff')
  return ['staff', 'guest', 'staff'].map(name => (app = name, can(['a', 'b'])))
}

it.each([
  'const store = useStore()\nexport function __can__(path: string[]) { return store.staff }',
  'const store = useStore() as Store, other = 1\nexport function __can__() { const all = { store }; return all.store.staff }',
  'const staff = useIsStaff()\nexport function __can__() { return staff ? true : false }',
  'const store = useStore()\nconst read = store => store.staff\nexport function __can__() { return read(store) }',
  'const store = useStore()\nconst helpers = { read: () => store.staff }\nexport function __can__() { return helpers.read() }',
  'const store = useStore()\nexport function __can__() { let seen; seen = store.staff; return seen }',
])('gives each app its own store in %j', (code) => {
  expect(answers(code)).toEqual([true, false, true])
})

it.each([
  'export function __can__() { return useStore().staff }',
  'const check = () => useStore().staff\nexport { check as __can__ }',
  'const useLocal = defineStore("x", () => ({ user: useState("u") }))\nexport const __can__ = () => useLocal().user',
  'export { __can__ } from "./other"',
])('leaves %j alone', (code) => {
  expect(rewrite(code)).toBeUndefined()
})

it.each([
  ['const { check } = useStore()', '1:19'],
  ['const list = useStore().permissions', '1:14'],
  ['const store = await useStore()', '1:21'],
  ['export const store = useStore()', '1:22'],
  ['const store = useStore()\nconst { check } = store', '2:19'],
  ['const store = useStore()\nconst refs = storeToRefs(store)', '2:26'],
  ['const store = useStore()\nconst staff = computed(() => store.staff)', '2:30'],
  ['const store = useStore()\nexport { store }', '2:10'],
  ['function load() { return useStore() }\nconst store = load()', '2:15'],
  ['let store\nfunction get() { return store ??= useStore() }', '2:35'],
  ['const cache = {}\nfunction get() { cache.store = useStore() }', '2:32'],
])('stops at %j', (code, position) => {
  expect(() => rewrite(`${code}\nexport function __can__() {}`)).toThrow(new RegExp(`can.ts:${position}: .*read it only inside __can__`, 's'))
})

it('stops when the export is missing', () => {
  expect(() => rewrite('export default function __can__() {}')).toThrow('does not export __can__. Add: export function __can__')
})

it.each([
  'export function __can__(...path: string[]) { return !blocked.has(path.join(".")) }',
  'export function __can__(...path: string[]) { return allows(...path) }',
  'export const __can__ = (...path) => !blocked.includes(path.join("."))',
  'export const __can__ = ((...[resource]) => resource !== "secret") as Can',
  'function check(...path) { return path[0] !== "secret" }\nexport { check as __can__ }',
  'export function __can__(resource: string, verb: string) { return resource !== "secret" }',
  'export function __can__(resource, action) { return resource !== "secret" }',
])('stops at the signature of nuxt-can 1.1 in %j', (code) => {
  expect(() => rewrite(code)).toThrow(/as in nuxt-can 1.1.*__can__\(path: string\[\]\)/)
})

it.each([
  'export const __can__ = (...args) => allows(...args)',
  'export const __can__ = (...args: Parameters<CanFunction>) => allows(args[0])',
  'export const __can__ = (...[path]: [string[]]) => allows(path)',
  'export const __can__ = ([resource, action], record) => allows(resource, action, record)',
])('takes %j, which gets its one list', (code) => {
  expect(rewrite(code)).toBeUndefined()
})
