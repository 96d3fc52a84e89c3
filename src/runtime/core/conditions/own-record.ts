// `$record`: the record of a rule's own resource, from any depth of its condition.
import { partialRecord } from '../base/fields'
import { isList, isRecord } from '../base/values'
import { compile } from './compile'
import { readTerm } from './sides'
import { CONSTANTS, NEVER, UNDECIDED, isRelation, join, labelled, mapTopTests, not, termsOf } from './tree'
import type { ConditionContext, ConditionNode, FieldTest, PathTerm, Relation, Term } from './tree'

function mapTerms(test: FieldTest, map: (term: Term) => Term): FieldTest {
  if (isRelation(test)) return { ...test, field: map(test.field) as PathTerm }
  return { ...test, field: map(test.field), operand: map(test.operand) }
}

/** Whether a condition reads a record that some relation around it has to pass on. */
export function readsOwnRecord(node: ConditionNode): boolean {
  if ('field' in node && termsOf(node).some(term => term.from === 'record')) return true
  // Inside a relation that passes its own, `$record` is that one.
  if (!('of' in node) || ('field' in node && node.passesRecord)) return false
  return [node.of].flat().some(readsOwnRecord)
}

/** For a condition on the rule's own record: there `$record.a` is just `a`, and relations pass the record on. */
export function anchored(condition: ConditionNode): ConditionNode {
  if (!readsOwnRecord(condition)) return condition
  return mapTopTests(condition, (written) => {
    const test = mapTerms(written, term => term.from === 'record' ? { path: term.path } : term)
    return isRelation(test) && readsOwnRecord(test.of) ? { ...test, passesRecord: true } : test
  })
}

/** A condition on one object of the subject or the environment, with its fields as paths from there. */
function forItem(node: ConditionNode, at: PathTerm, item: object, context: ConditionContext, rule: string): ConditionNode {
  const inside = (part: ConditionNode): ConditionNode => forItem(part, at, item, context, rule)
  switch (node.op) {
    case 'and':
    case 'or': return join(node.op, node.of.map(inside))
    case 'not': return not(inside(node.of))
    case 'rule': return labelled(node.rule, inside(node.of))
    case 'unknown': return node
    case 'function': return CONSTANTS[compile(node, rule)(item, context)]
    default: return mapTerms(node, term => term.path && !term.from ? { from: at.from, path: [...at.path, ...term.path] } : term)
  }
}

function unrolledItems({ op, field, of }: Relation, context: ConditionContext, rule: string): ConditionNode {
  const value = readTerm(field, {}, context)
  if (value === null) return NEVER
  if (op === 'nested') return isRecord(value) || isList(value) ? forItem(of, field, value, context, rule) : UNDECIDED
  if (!isList(value)) return UNDECIDED
  const items = Array.from(value, (item, index) => {
    return isRecord(item) ? forItem(of, { ...field, path: [...field.path, String(index)] }, item, context, rule) : UNDECIDED
  })
  if (op === 'every') return join('and', items)
  return op === 'none' ? not(join('or', items)) : join('or', items)
}

/**
 * A relation on the subject's own data whose condition reads the record, written out for each of its objects.
 * What is left of it can then hold single values, where the relation would hold the objects whole.
 */
export function unrolled(relation: Relation, context: ConditionContext, rule: string): ConditionNode {
  const condition = unrolledItems(relation, context, rule)
  return relation.passesRecord ? anchored(condition) : condition
}

/** For those who walk a relation's condition themselves. Without a record, all of it is unknown. */
export function contextInside({ passesRecord }: Relation, { context, record }: { context: ConditionContext, record?: object }): ConditionContext {
  return passesRecord ? { ...context, record: record ?? partialRecord({}) } : context
}
