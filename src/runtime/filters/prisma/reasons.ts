// What Prisma cannot filter by, for `inexact`, in the same words with a model and without.

export const RESERVED_NAME = 'Prisma keeps this name for itself.'
export const CANNOT_COUNT = 'Prisma cannot count a list. It can only tell whether the length is 0.'
export const HOLDS_LIST = 'this field is a list. Test it with "has", "hasSome" or "hasEvery".'
export const CASE_IN_LIST = 'Prisma cannot ignore case in a list. Keep the list in lower case.'
