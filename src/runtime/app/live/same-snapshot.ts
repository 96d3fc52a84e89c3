import type { TaggedSnapshot } from '../../shared/live'

const contentOf = ({ guest, user, scope, rules }: TaggedSnapshot): string => JSON.stringify([guest, user, scope, rules])

/** Whether nothing has really changed. Either may have come in the page's payload or from the route. */
export const isSameSnapshot = (a: TaggedSnapshot, b: TaggedSnapshot): boolean => contentOf(a) === contentOf(b)
