// Development only.
import { readPath } from './base/fields'
import { fieldTestsOf, isRelation, readsRecord, termsOf, topTestsOf } from './conditions/tree'
import type { ConditionNode, Relation } from './conditions/tree'
import type { PolicyRuleSet } from './decisions/rule-index'
import { isFirstTime } from './decisions/slips'
import type { Presenting } from './present'
import { covers, intersect } from './rules/names'

type Path = readonly string[]

/** The paths that a condition reads of its record, as far as they lead through no list. */
function pathsIn(condition: ConditionNode): Path[] {
  return topTestsOf(condition).flatMap((test) => {
    const own = termsOf(test).filter(readsRecord).map(term => term.path!)
    return isRelation(test) ? [...own, ...pathsInside(test)] : own
  })
}

function pathsInside({ op, field, of, passesRecord }: Relation): Path[] {
  const isOneObject = !field.from && (op === 'nested' || op === 'can')
  const below = isOneObject ? pathsIn(of).map(path => [...field.path, ...path]) : []
  const ofRecord = passesRecord ? fieldTestsOf(of).flatMap(termsOf).filter(term => term.from === 'record') : []
  return [...below, ...ofRecord.map(term => term.path!)]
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
