import type { Account, Post } from './newsroom'

// Declared once, for templates, scripts and server code.
declare module 'nuxt-can/core' {
  interface AccessRecords {
    post: Omit<Post, 'id'>
    account: { id: string }
  }

  interface AccessSubject {
    id: Account['id']
  }
}

declare module '#auth-utils' {
  interface User {
    id: Account['id']
    name: Account['name']
  }
}
