// Development only. A lenient policy puts each question that it allows to a strict copy of itself.
import type { AccessError } from './base/errors'
import { REFUSED, createCheckerFactory } from './checker-factory'
import type { CheckerFactory, PolicyParts } from './checker-factory'
import { NOT_FOUND_PROBLEM, isNotFound } from './decisions/records'
import type { RecordArgument } from './decisions/records'
import { isFirstTime } from './decisions/slips'
import type { Rule } from './rules/rule'
import type { UntypedChecker } from './types'

interface WarningOptions {
  readonly strictRules: () => readonly Rule[]
  readonly reported: Set<string>
  readonly reword: (text: string) => string
}

function once<T>(create: () => T): () => T {
  let value: T | undefined
  return () => {
    value ??= create()
    return value
  }
}

function watched(checker: UntypedChecker, strict: () => UntypedChecker, warn: (problem: string) => void): UntypedChecker {
  function askStrictly(action: string, resource: string, given: RecordArgument): void {
    if (isNotFound(given)) warn(`The record for ${action} ${resource} is invalid, because ${NOT_FOUND_PROBLEM}.`)
    else strict().check(action, resource, ...given as [object?])
  }

  const can: UntypedChecker['can'] = (action, resource, ...given) => {
    const allowed = checker.can(action, resource, ...given)
    if (allowed) askStrictly(action, resource, given)
    return allowed
  }

  return {
    ...checker,
    can,
    cannot: (action, resource, ...given) => !can(action, resource, ...given),
    canSome(action, resource) {
      const possible = checker.canSome(action, resource)
      if (possible) askStrictly(action, resource, [])
      return possible
    },
    check(action, resource, ...given) {
      const decision = checker.check(action, resource, ...given)
      if (decision.allowed) askStrictly(action, resource, given)
      return decision
    },
    plan(action, resource) {
      const plan = checker.plan(action, resource)
      if (plan.kind !== 'never') askStrictly(action, resource, [])
      return plan
    },
    snapshot() {
      const snapshot = checker.snapshot()
      if (snapshot.rules.length) strict().snapshot()
      return snapshot
    },
  }
}

/** The same checkers, which warn wherever `strict` would have refused what they allow. */
export function withStrictWarnings(
  checkerFor: CheckerFactory,
  parts: PolicyParts,
  { strictRules, reported, reword }: WarningOptions,
): CheckerFactory {
  function warn(problem: string): void {
    const message = `[nuxt-can] Allowed, but strict: true would refuse it. ${problem}`
    if (isFirstTime(reported, message)) console.warn(message)
  }

  function onError({ code, message }: AccessError): void {
    // The lenient policy has reported a failure itself.
    if (code !== 'condition-failed') warn(message.replace('[nuxt-can] ', '').replace(REFUSED, 'The subject would be malformed.'))
  }

  const strictFactory = once(() => createCheckerFactory(
    { rules: strictRules(), roles: parts.roles, strict: true, onError },
    {
      reported,
      showsValues: true,
      isWanted: cause => !!cause.grantsWithoutStrict?.(),
      describe: (_, { rule, text }) => `The condition of ${rule} would be unknown: ${reword(text)}`,
    },
  ))
  return (subject, options) => watched(checkerFor(subject, options), once(() => strictFactory()(subject, options)), warn)
}
