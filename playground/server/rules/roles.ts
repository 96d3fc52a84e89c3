import type { Role } from 'nuxt-can/iam'
import { grants } from './grants'

/** Every newsroom can assign these and inherit from them, and none can change them. */
export const sharedRoles: Role[] = [
  {
    id: 'author',
    name: 'Author',
    permissions: [
      grants['Read published stories'],
      grants['Read own stories and fees'],
      grants['Start a story'],
      grants['Edit own drafts'],
      grants['Delete own drafts'],
    ],
  },
  {
    id: 'editor',
    name: 'Editor',
    inherits: ['author'],
    permissions: [
      grants['Read any story and fee'],
      grants['Edit any story and fee'],
      grants['Publish any story'],
      grants['Open the admin page'],
      grants['Assign roles'],
    ],
  },
  {
    id: 'admin',
    name: 'Admin',
    inherits: ['editor'],
    permissions: [grants['Delete any story'], grants['Edit roles']],
  },
]

export const courierRoles: Role[] = [
  { id: 'columnist', name: 'Columnist', inherits: ['author'], permissions: [grants['Publish own stories']] },
]

export const gazetteRoles: Role[] = [
  { id: 'checker', name: 'Checker', permissions: [grants['Read any story and fee']] },
]
