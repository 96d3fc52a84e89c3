// Development only.
import { readPath } from './base/fields'
import { isRelation, mapTopTests, readsRecord, someFieldTest, termsOf } from './conditions/tree'
import type { ConditionNode } from './conditions/tree'
import type { PolicyRuleSet } from './decisions/rule-index'
import { isFirstTime } from './decisions/slips'
import type { Presenting } from './present'
import { covers, intersect } from './rules/names'

/** The paths that a condition reads of its record, as far as they lead through no list. */
function pathsIn(condition: ConditionNode): (readonly string[])[] {
  const paths: (readonly string[])[] = []
  mapTopTests(condition, (test) => {
    paths.push(...termsOf(test).filter(readsRecord).map(term => term.path!))
    if (!isRelation(test)) return test
    if (!test.field.from && (test.op === 'nested' || test.op === 'can')) {
      paths.push(...pathsIn(test.of).map(path => [...test.field.path, ...path]))
    }
    if (test.passesRecord) {
      someFieldTest(test.of, (inner) => {
        paths.push(...termsOf(inner).filter(term => term.from === 'record').map(term => term.path!))
        return false
      })
    }
    return test
  })
  return paths
}

/** Warns of a field that a mask drops, and that a page would need for an action whose answer the rows do not carry. */
export function createMaskWarning(ruleSet: PolicyRuleSet, reported: Set<string>): Presenting['onMasked'] {
  return (resource, row, shown, { answers, readAction }) => {
    const rules = ruleSet.all().filter(rule => covers(rule.resources, resource))
    // A page asks about `create` with a draft.
    const answered = [...answers, readAction, 'create']
    const actions = rules.filter(rule => rule.effect === 'allow').flatMap(rule => rule.actions)
    for (const action of new Set(actions.filter(name => !answered.includes(name)))) {
      const deciding = rules.filter(rule => intersect(rule.actions, [action]) && !rule.actions.every(name => answered.includes(name)))
      const dropped = deciding.flatMap(rule => pathsIn(rule.condition))
        .find(path => readPath(row, path) !== undefined && readPath(shown, path) === undefined)
      // With a wildcard, the answers that are given may be all that the page asks.
      if (!dropped || (action.endsWith('*') && answers.length)) continue
      const message = `[nuxt-can] present() drops "${dropped.join('.')}" from a row of ${resource}, but a display check of "${action}" reads it. `
        + 'Add that action to the option answers, so that each row carries its answer.'
      if (isFirstTime(reported, message)) console.warn(message)
    }
  }
}
