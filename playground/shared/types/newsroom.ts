export interface Account {
  id: string
  name: string
}

export interface Post {
  id: number
  newsroomId: string
  authorId: string
  title: string
  summary: string
  status: 'draft' | 'published'
  locked: boolean
  fee: number
}

/** A role holds a grant `directly`, or it is `included` in an inherited role or in a wider grant. */
export type Hold = 'directly' | 'included' | 'no'

export interface RoleSummary {
  id: string
  name: string
  /** Made by this newsroom, which may change it. The others are shared. */
  isOwn: boolean
  holds: Record<string, Hold>
  holders: { subjectId: string, expiresAt?: string }[]
}
