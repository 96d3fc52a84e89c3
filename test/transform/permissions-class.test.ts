import { expect, it } from 'vitest'
import { validatePermissions } from '../../src/transform/permissions.ts'

it('accepts an instance of the app\'s own class', () => {
  class Permissions {
    post = ['read']
  }
  const permissions = new Permissions()
  expect(validatePermissions(permissions, 'permissions')).toBe(permissions)
})
