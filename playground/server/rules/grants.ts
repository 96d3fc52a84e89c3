import { when } from 'nuxt-can/iam'
import type { Permission } from 'nuxt-can/iam'

const published = when().resourceAttr('status', 'eq', 'published').buildAll()
const own = when().isOwner('authorId').buildAll()
const ownDraft = when().isOwner('authorId').resourceAttr('status', 'eq', 'draft').buildAll()

const textOnly = { title: true, summary: true }
const allButFee = { ...textOnly, id: true, newsroomId: true, authorId: true, status: true, locked: true }

/** What a role can be given, by the names that the admin page shows. */
export const grants = {
  'Read published stories': { action: 'read', resource: 'post', conditions: published, readMask: allButFee },
  'Read own stories and fees': { action: 'read', resource: 'post', conditions: own },
  'Start a story': { action: 'create', resource: 'post', writeMask: textOnly },
  'Edit own drafts': { action: 'update', resource: 'post', conditions: ownDraft, writeMask: textOnly },
  'Delete own drafts': { action: 'delete', resource: 'post', conditions: ownDraft },
  'Publish own stories': { action: 'publish', resource: 'post', conditions: own },
  'Read any story and fee': { action: 'read', resource: 'post' },
  'Edit any story and fee': { action: 'update', resource: 'post' },
  'Publish any story': { action: 'publish', resource: 'post' },
  'Open the admin page': { action: 'view', resource: 'admin' },
  'Assign roles': { action: 'update', resource: 'account' },
  'Delete any story': { action: 'delete', resource: 'post' },
  'Edit roles': { action: 'update', resource: 'role' },
} satisfies Record<string, Permission>
