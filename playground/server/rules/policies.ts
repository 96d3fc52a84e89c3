import { policy } from 'nuxt-can/iam'
import type { Policy } from 'nuxt-can/iam'

/** Policies narrow, whatever a role grants. Users see a deny's description as its reason. */
export const policies: Policy[] = [
  policy('legal').rule('hold', rule => rule
    .deny().on('update', 'publish', 'delete').of('post')
    .when(post => post.resourceAttr('locked', 'eq', true))
    .desc('Legal has put this story on hold.')).build(),

  // So the last admin cannot lock the newsroom out.
  policy('no-lockout').rule('self', rule => rule
    .deny().on('update').of('account')
    .when(account => account.eq('resource.id', '$subject.id'))
    .desc('You cannot change your own roles.')).build(),
]
