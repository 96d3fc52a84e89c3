/** The same seeded inputs for every contender. */
export interface User { id: string, teams: string[], roles: string[] }

export interface Row {
  kind: string
  authorId: string
  locked: boolean
  status: string
  author: { team: string }
  reviews: { by: string, approved: boolean }[]
}

export interface Question {
  action: string
  resource: string
  /** `resource.action`, made beforehand for the contender that takes one string. */
  key: string
  row: Row
  user: User
}

let seed = 20261221
const random = (below: number): number => (seed = (seed * 48271) % 2147483647) % below
const pick = <T>(list: readonly T[]): T => list[random(list.length)]!

export const range = <T>(length: number, make: (i: number) => T): T[] => Array.from({ length }, (_, i) => make(i))

// Names in an app are literals, which the engine interns. Object keys are interned too.
const names = (prefix: string, count: number): string[] => Object.keys(Object.fromEntries(range(count, i => [`${prefix}${i}`, 0])))

export const ACTIONS = ['read', 'create', 'update', 'delete']
export const KINDS = names('kind', 20)
export const MANY_KINDS = names('type', 2500)
export const WIDE_KINDS = names('table', 50)
const [OWNER_FIELDS, LOCK_FIELDS] = [names('owner', 50), names('lock', 50)]

/** Each of these kinds has its own names for its author and its lock, which makes 100 names. */
export const FIELDS: Record<string, { owner: string, lock: string }> = Object.fromEntries(
  WIDE_KINDS.map((kind, i) => [kind, { owner: OWNER_FIELDS[i]!, lock: LOCK_FIELDS[i]! }]),
)

export const OPEN = ['draft', 'review', 'live']

export const USERS: User[] = range(64, i => ({ id: `user-${i}`, teams: range(4, j => `team-${(i + j) % 8}`), roles: ['member'] }))
export const ME = USERS[0]!

function questions(count: number, kinds: string[], actions: string[], users = [ME]): Question[] {
  return range(count, () => {
    const [action, resource, user] = [pick(actions), pick(kinds), pick(users)]
    const someone = (): string => random(2) ? user.id : pick(USERS).id
    const row: Row = {
      kind: resource,
      authorId: someone(),
      locked: random(4) === 0,
      status: pick([...OPEN, 'archived']),
      author: { team: `team-${random(6)}` },
      reviews: range(random(5), () => ({ by: someone(), approved: random(2) === 0 })),
    }
    // As a database driver or a fetch would give it, and with a shape of its own for each of 20 kinds.
    const shaped = { [`extra${kinds.indexOf(resource) % 20}`]: 0, ...row }
    return { action, resource, key: `${resource}.${action}`, row: JSON.parse(JSON.stringify(shaped)), user }
  })
}

function withOwnFields(question: Question): Question {
  const { owner, lock } = FIELDS[question.resource]!
  const { authorId, locked, ...rest } = question.row
  return { ...question, row: JSON.parse(JSON.stringify({ ...rest, [owner]: authorId, [lock]: locked })) }
}

export const QUESTIONS = {
  plain: questions(1000, KINDS, ACTIONS),
  ownership: questions(1000, KINDS, ['update']),
  nested: questions(1000, KINDS, ['read']),
  many: questions(5000, MANY_KINDS, ACTIONS),
  request: questions(1000, KINDS, ACTIONS, USERS),
  wide: questions(1000, WIDE_KINDS, ['update']).map(withOwnFields),
}

export const ROWS = questions(3000, ['post'], ['update']).map(question => question.row)

type Check = (question: Question) => boolean

/** One library's way to answer each kind of question. A factory runs once, outside the timing. */
export interface Contender {
  /** Every kind may be read and created. */
  plain: () => Check
  /** The author may update, unless the row is locked. */
  ownership: () => Check
  /** The same, with the names in `FIELDS`. */
  wide: () => Check
  /** An open status, an author in one of the user's teams, and a review that the user approved. */
  nested: () => Check
  /** An ownership rule for each of 4 actions on 2,500 kinds. */
  many: () => Check
  /** For each of 20 kinds: read, update and delete one's own, and no update while locked. Timed with its 5 checks. */
  request: () => (user: User) => Check
  /** Server renders of `ROWS`, each with one guard. */
  renders?: Record<string, () => () => Promise<string>>
}
