import { defineAccess, fromSnapshot } from 'nuxt-can/core'

export const throughJson = checker => fromSnapshot(JSON.parse(JSON.stringify(checker.snapshot())))

/** A condition's value as users can observe it: as an allow it grants on true, and as a deny it blocks unless false. */
export function truthOf(condition, record, subject = { id: 'u1' }, environment = undefined, via = checker => checker) {
  const access = via(defineAccess({
    rules(allow, deny) {
      allow('as-allow', ['doc', condition])
      allow('as-deny', 'doc')
      deny('as-deny', ['doc', condition])
    },
  }).for(subject, { environment }))
  const answers = `${access.can('as-allow', 'doc', record)} ${access.check('as-deny', 'doc', record).code}`
  return { 'true denied': true, 'false allowed': false, 'false undecided': 'unknown' }[answers] ?? answers
}
