import { Engine, MemoryAdapter, defineRole, policy } from 'nuxt-can/iam'

/** The rules, the records and the options that every app under test shares. */
export function createEngine(options = {}) {
  const adapter = new MemoryAdapter({
    roles: [
      defineRole('reader').grantRead('posts').build(),
      defineRole('author').grantWhen('update', 'posts', when => when.isOwner('resource.attributes.authorId')).build(),
      defineRole('accountant').grantRead('billing').build(),
      defineRole('admin').grant('*', '*').build(),
    ],
    policies: [
      policy('limits')
        .rule('secrets', rule => rule.deny().of('secrets'))
        .rule('pinned', rule => rule.deny().on('delete').of('posts').when(when => when.eq('resource.id', 'pinned')))
        .rule('flagged', rule => rule.deny().of('comments').when(when => when.eq('resource.id', '99')))
        .rule('locked', rule => rule.deny().on('update').of('posts').when(when => when.eq('resource.attributes.locked', true)))
        .rule('blocked', rule => rule.deny().of('reports').when(when => when.in('environment.ip', ['203.0.113.9'])))
        .rule('robots', rule => rule.deny().of('feeds').when(when => when.eq('environment.userAgent', 'robot')))
        .build(),
    ],
    assignments: { reader: ['reader'], author: ['author'], admin: ['admin'] },
  })
  const getSubjectRoles = adapter.getSubjectRoles.bind(adapter)
  adapter.getSubjectRoles = id => id === 'unloadable' ? Promise.reject(new Error('SECRET of the store')) : getSubjectRoles(id)
  adapter.getSubjectScopedRoles = async id => id === 'accountant' ? [{ role: 'accountant', scope: 'eu' }] : []
  return new Engine({ adapter, hooks: { onError() {} }, ...options })
}

const POSTS = new Map([
  ['own', { authorId: 'author', locked: false }],
  ['other', { authorId: 'admin', locked: false }],
  ['locked', { authorId: 'author', locked: true }],
  ['blank', {}],
])

export async function loadPost(_, { type, id }) {
  if (id === 'broken') throw Object.assign(new Error('SECRET of the database'), { status: 200 })
  if (/^40\d$/.test(id)) throw Object.assign(new Error('SECRET of the loader'), { statusCode: Number(id) })
  if (id === 'silent') throw undefined
  if (id === 'bare') return POSTS.get('own')
  return POSTS.has(id) ? { type, id, attributes: POSTS.get(id) } : null
}

/** Each handler notes the request's `x-case`, and `/ran` lists them. Next.js loads this file once a route. */
export const ran = globalThis.ranCases ??= []

export function handle(name) {
  ran.push(name)
  return { handled: true }
}
