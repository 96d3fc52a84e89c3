import type { ConditionNode } from '../core'
import { describeCondition, describeTerm, describeItems, isList } from '../core/internal'
import type { PathTerm, Term } from '../core/internal'

/** A reference dressed as a field of the record. A plan then keeps it as a question, and it reads as it was written. */
interface OpenTerm extends PathTerm {
  readonly open: true
}

export const openTerm = (text: string): OpenTerm => ({ path: [text], open: true })

export function mapTerms(node: ConditionNode, map: (term: Term) => Term): ConditionNode {
  if ('operand' in node) return { ...node, field: map(node.field), operand: map(node.operand) }
  if ('field' in node) return { ...node, field: map(node.field) as PathTerm, of: mapTerms(node.of, map) }
  if (!('of' in node)) return node
  if (node.op === 'not' || node.op === 'rule') return { ...node, of: mapTerms(node.of, map) }
  // The constants are empty groups, and are told by identity.
  return node.of.length ? { ...node, of: node.of.map(part => mapTerms(part, map)) } : node
}

export const describeList = (items: readonly Term[]): string => `[${items.map(describeTerm).join(', ')}]`

function writtenOut(term: Term): Term {
  if (!isList(term.value)) return term
  return openTerm(`[${describeItems(term.value)}]`)
}

/** With every list written out, or a snapshot would miss a change to the end of a long one. */
export function wordsOf(condition: ConditionNode): string {
  return describeCondition(mapTerms(condition, writtenOut))
}

/** A field of one of the subject's own objects is known with the subject. */
const openItem = (term: Term): Term => term.path && !term.from ? openTerm(describeTerm(term)) : term

/** False if no subject or environment can make the condition `wanted` before a record is seen. */
export function mayBeKnownWithoutRecord(node: ConditionNode, wanted = true): boolean {
  if (node.op === 'not') return mayBeKnownWithoutRecord(node.of, !wanted)
  if (node.op === 'rule') return mayBeKnownWithoutRecord(node.of, wanted)
  if (node.op === 'and' || node.op === 'or') {
    const needsEveryPart = (node.op === 'and') === wanted
    const partMay = (part: ConditionNode): boolean => mayBeKnownWithoutRecord(part, wanted)
    return needsEveryPart ? node.of.every(partMay) : node.of.some(partMay)
  }
  if (!('field' in node)) return false
  // On the subject's own data, a match may still rest on the record.
  const needsAMatch = wanted && (node.op === 'some' || node.op === 'nested')
  if (needsAMatch && node.passesRecord && !mayBeKnownWithoutRecord(mapTerms(node.of, openItem))) return false
  const paths = ('operand' in node ? [node.field, node.operand] : [node.field]).filter(term => term.path)
  // A reference to nobody makes a comparison with the record false, but nothing makes it true.
  const isOpen = (term: Term): boolean => 'open' in term
  return wanted ? paths.every(isOpen) : paths.some(isOpen)
}
