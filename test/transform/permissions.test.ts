import { expect, it } from 'vitest'
import { validatePermissions } from '../../src/transform/permissions.ts'

it.each([undefined, {}, { 'post': [], 'dashboard.users': ['read'], 'sales-order': ['name', 'length', 'thenable'] }])('accepts %j', (value) => {
  expect(validatePermissions(value, 'permissions')).toBe(value)
})

it.each([
  [null, 'option: Expected an object, but got null'],
  [['post.read'], 'but got an array. List each resource with its actions'],
  [new Map(), 'but got a Map'],
  [{ post: 'read' }, 'option["post"]: Expected an array of actions, but got "read". Write [\'read\']'],
  [{ dashboard: { users: ['read'] } }, '\'dashboard.users\''],
  [{ post: ['read', 1] }, 'option["post"][1]: Expected an action, but got 1'],
  [{ post: ['a.b'] }, 'Only resources may be dotted'],
  [{ post: ['*'] }, 'Wildcards belong in rules'],
  [{ 'post.*': ['read'] }, 'Wildcards belong in rules'],
  [{ post: [''] }, 'Give it a name'],
  [{ 'a..b': ['read'] }, 'Give it a name'],
  [{ post: ['read '] }, 'white space'],
  [{ post: ['then'] }, 'Choose another name'],
  [{ 'a.toJSON': ['read'] }, 'Choose another name'],
  [{ __v_isRef: ['read'] }, 'Choose another name'],
  [JSON.parse('{ "__proto__": ["read"] }'), 'Choose another name'],
])('rejects %j', (value, message) => {
  expect(() => validatePermissions(value, 'option')).toThrow(message)
})
