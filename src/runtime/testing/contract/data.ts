import type { Policy, Role } from '../../iam'

export const role = (id: string, name = id): Role => ({ id, name, permissions: [{ action: 'read', resource: 'ticket' }] })

export const policy = (id: string, name = id): Policy => ({
  id,
  name,
  algorithm: 'first-match',
  rules: [
    {
      id: 'sealed',
      effect: 'deny',
      priority: 1,
      actions: ['*'],
      resources: ['ticket'],
      conditions: { all: [{ field: 'resource.attributes.sealed', operator: 'eq', value: true }] },
    },
  ],
})
