import { policy, when } from 'nuxt-can/iam'
import type { Permission, Role } from 'nuxt-can/iam'

const published = when().resourceAttr('status', 'eq', 'published').buildAll()
const own = when().isOwner('authorId').buildAll()
const ownDraft = when().isOwner('authorId').resourceAttr('status', 'eq', 'draft').buildAll()

// The browser checks the records it is sent, so a read mask keeps the fields that conditions read.
const allButFee = { id: true, title: true, summary: true, status: true, authorId: true, locked: true }
const textOnly = { title: true, summary: true }

/** What the admin page can give to a role. */
export const grants = {
  'Read published stories': { action: 'read', resource: 'post', conditions: published, readMask: allButFee },
  'Read own stories': { action: 'read', resource: 'post', conditions: own, readMask: allButFee },
  'Read any story and its fee': { action: 'read', resource: 'post' },
  'Start a story': { action: 'create', resource: 'post', writeMask: textOnly },
  'Edit own drafts': { action: 'update', resource: 'post', conditions: ownDraft, writeMask: textOnly },
  'Edit any story and its fee': { action: 'update', resource: 'post' },
  'Publish own stories': { action: 'publish', resource: 'post', conditions: own },
  'Publish any story': { action: 'publish', resource: 'post' },
  'Delete own drafts': { action: 'delete', resource: 'post', conditions: ownDraft },
  'Delete any story': { action: 'delete', resource: 'post' },
  'Open the admin page': { action: 'view', resource: 'admin' },
  'Edit roles': { action: 'update', resource: 'role' },
  'Assign roles': { action: 'update', resource: 'account' },
} satisfies Record<string, Permission>

export type Grant = keyof typeof grants

export const grantNames = Object.keys(grants) as Grant[]
export const permissionsOf = (...names: Grant[]): Permission[] => names.map(name => grants[name])

/** Roles grant. A guest holds none. */
export const roles: Role[] = [
  {
    id: 'author',
    name: 'Author',
    permissions: permissionsOf('Read published stories', 'Read own stories', 'Start a story', 'Edit own drafts', 'Delete own drafts'),
  },
  {
    id: 'editor',
    name: 'Editor',
    inherits: ['author'],
    permissions: permissionsOf('Read any story and its fee', 'Edit any story and its fee', 'Publish any story'),
  },
  {
    id: 'admin',
    name: 'Admin',
    inherits: ['editor'],
    permissions: permissionsOf('Delete any story', 'Open the admin page', 'Edit roles', 'Assign roles'),
  },
]

/** Policies narrow, whatever a role grants. Users see a deny's description as its reason. */
export const policies = [
  policy('legal').rule('hold', rule => rule
    .deny().on('update', 'publish', 'delete').of('post')
    .when(post => post.resourceAttr('locked', 'eq', true))
    .desc('Legal has put this story on hold.')).build(),

  policy('no-lockout').rule('admin', rule => rule
    .deny().on('update').of('role', 'account')
    .when(target => target.eq('resource.id', 'admin'))
    .desc('Admin stays as it is, so that nobody is locked out.')).build(),
]
