export interface Account {
  id: string
  name: string
}

export interface Post {
  id: number
  title: string
  summary: string
  status: 'draft' | 'published'
  authorId: string
  locked: boolean
  /** Absent for those whose read mask leaves it out. */
  fee?: number
}

export type PostChanges = Partial<Pick<Post, 'title' | 'summary' | 'fee'>>
