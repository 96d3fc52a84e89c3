import type { Snapshot } from '../../core'
import { idAsText, idProblem } from '../../iam/internal'
import type { TaggedSnapshot } from '../../shared/live'
import { digest } from './digest'

/** Undefined if the subject has no usable `id`. */
export function idOfSubject(subject: unknown): string | undefined {
  // An engine also takes the id alone.
  const candidates = [subject, (subject as { id?: unknown } | null)?.id].map(idAsText)
  return candidates.find(id => !idProblem(id)) as string | undefined
}

/** Subjects without an id all get one tag. */
export async function withUserTag(snapshot: Snapshot, subject: unknown): Promise<TaggedSnapshot> {
  if (subject === null) return snapshot
  return { ...snapshot, user: await digest(idOfSubject(subject) ?? '') }
}
