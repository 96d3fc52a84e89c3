export const demoAccounts = [
  { id: 'author', name: 'Author', about: 'Writes drafts, and never sees a fee.' },
  { id: 'editor', name: 'Editor', about: 'Edits and publishes any story, and sets fees.' },
  { id: 'admin', name: 'Admin', about: 'Also deletes stories, and decides who may do what.' },
]

export const demoPassword = 'newsroom'
