/** A checker's questions whose answers can be enforced. `canSome` is for display. */
export const ENFORCING_QUESTIONS = ['can', 'cannot', 'check', 'plan', 'present', 'canRead', 'canWrite'] as const
