import { decode } from '../base/encode'
import { AccessError } from '../base/errors'
import { UNLOADED } from '../base/fields'
import { isList, isRecord } from '../base/values'
import { compile } from '../conditions/compile'
import type { ConditionContext } from '../conditions/tree'
import { TRUE } from '../conditions/truth'
import { MAX_CACHED_MATCHES, deniesFirst, emptyCache } from '../decisions/rule-set'
import type { CompiledRule, RuleSet, SubjectContext } from '../decisions/rule-set'
import { overlap, patternsOf } from '../rules/names'
import type { Snapshot } from '../types'
import { LENIENT_VERSION, STRICT_VERSION } from './format'
import type { SnapshotRule } from './format'

function isRule(rule: unknown): boolean {
  return isRecord(rule) && isList(rule.actions) && isList(rule.resources) && isRecord(rule.condition)
}

function refuseSnapshot(snapshot: Snapshot | undefined): never {
  throw new AccessError('invalid-snapshot', process.env.NODE_ENV === 'production'
    ? 'Bad snapshot'
    : `Cannot read this snapshot, of version ${snapshot?.version}. `
      + `Pass what snapshot() returned; this release reads versions ${LENIENT_VERSION} and ${STRICT_VERSION}.`)
}

/** Throws unless this is a snapshot of a known version, with every rule whole: a rule that is skipped could be a deny. */
export function checkSnapshot(snapshot: Snapshot | undefined): void {
  const version = snapshot?.strict === true ? STRICT_VERSION : LENIENT_VERSION
  const isWhole = snapshot?.version === version && isList(snapshot.rules) && snapshot.rules.every(isRule)
  if (!isWhole) refuseSnapshot(snapshot)
}

export function readSnapshot(snapshot: Snapshot): SnapshotRule[] {
  checkSnapshot(snapshot)
  try {
    return decode(snapshot.rules) as SnapshotRule[]
  }
  catch {
    refuseSnapshot(snapshot)
  }
}

function compileRule(rule: SnapshotRule, context: ConditionContext): CompiledRule {
  const test = compile(rule.condition, rule.id)
  return {
    rule,
    allows: rule.effect === 'allow',
    test: record => test(record, context),
    testWithoutRecord(_, unknownAs) {
      const leaning = unknownAs === TRUE && rule.leaning
      // What is true or false of a record that is not loaded is so of every record.
      return (leaning ? compile(leaning, rule.id) : test)(UNLOADED as never, context)
    },
  }
}

/** Every browser loads this, so it has no index and no partial evaluation: the server has folded what it could. */
export function snapshotContext(
  rules: readonly SnapshotRule[], read = (rule: SnapshotRule): unknown => rule,
): SubjectContext {
  let matches = 0
  const ruleSet: RuleSet = {
    cache: emptyCache(),
    match(action, resource) {
      matches++
      if (matches % MAX_CACHED_MATCHES === 0) ruleSet.cache = emptyCache()
      const actions = patternsOf(action)
      const resources = patternsOf(resource)
      const matching = rules
        .filter(rule => overlap(rule.resources, resources) && overlap(rule.actions, actions))
        .map(rule => compileRule(read(rule) as SnapshotRule, { request: { action, resource } }))
      return { rules: deniesFirst(matching), sameForEverybody: true }
    },
  }
  return { ruleSet }
}

/** For speed, it decodes a rule when a question first needs it. One that cannot be read makes that throw. */
export function openSnapshot(snapshot: Snapshot): SubjectContext {
  checkSnapshot(snapshot)
  return snapshotContext([...snapshot.rules] as SnapshotRule[], decode)
}
