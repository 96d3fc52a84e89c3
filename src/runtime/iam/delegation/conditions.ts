// What a stored condition comes to in one tenant, and for one subject.
import type { ConditionNode } from '../../core'
import {
  CONSTANTS, UNKNOWN, compile, fieldTestsOf, fingerprint, isRelation, isText, mapComparisons, operatorOf, simplify,
  someFieldTest, termsOf, withoutReports,
} from '../../core/internal'
import type { FieldTest, Operator, Term, Truth } from '../../core/internal'
import type { Catalog, ScopedSubject } from '../catalog/catalog'
import { ROLES, SCOPE, listAt } from '../parse/terms'
import { flattened } from './implication'

/** The references of a test, with those inside its lists. */
function pathsIn(test: FieldTest, { usage }: Catalog): Term[] {
  return termsOf(test).flatMap(term => listAt(term, usage) ?? [term]).filter(term => term.path)
}

const isOfAsker = (term: Term): boolean => term.from === 'subject' || term === SCOPE

/** Whether a test tells one subject from another, whatever the record is. */
function picksSubjects(test: FieldTest, catalog: Catalog): boolean {
  const paths = pathsIn(test, catalog)
  return paths.every(isOfAsker) && paths.some(term => term !== SCOPE)
}

export const dependsOnSubject = (condition: ConditionNode, catalog: Catalog): boolean =>
  someFieldTest(condition, test => picksSubjects(test, catalog))

function evaluated(test: FieldTest, context: Pick<ScopedSubject, 'subject' | 'environment'>): ConditionNode {
  return CONSTANTS[compile(test, '')({}, withoutReports(context))]
}

/** The condition with its tests of the scope decided. */
export function inScope(condition: ConditionNode, scope: string): ConditionNode {
  const context = { subject: null, environment: { $scope: scope } }
  const isOfScope = (test: FieldTest): boolean => termsOf(test).every(term => !term.path || term === SCOPE)
  return simplify(condition, UNKNOWN, test => isOfScope(test) ? evaluated(test, context) : test)
}

/** The condition with its tests of the subject and the scope decided. See `simplify` for `unknownAs`. */
export function forSubject(condition: ConditionNode, scoped: ScopedSubject, catalog: Catalog, unknownAs: Truth): ConditionNode {
  const isKnown = (test: FieldTest): boolean => pathsIn(test, catalog).every(isOfAsker)
  return flattened(simplify(condition, unknownAs, test => isKnown(test) ? evaluated(test, scoped) : test))
}

/** The condition in a form that can be held against one from another catalog, where lists have other positions. */
export function comparable(condition: ConditionNode, catalog: Catalog, scope: string): ConditionNode {
  return flattened(mapComparisons(inScope(condition, scope), (test) => {
    const list = listAt(test.operand, catalog.usage)
    return list ? { ...test, operand: { from: 'environment', path: ['$list', fingerprint(list)] } } : test
  }))
}

/** Those whose answer changes only with the elements that they are given. */
const BY_ELEMENT: readonly Operator[] = ['has', 'hasSome', 'hasEvery', 'includes', 'overlaps']

/** Stands for every role, in a test that could tell any two apart. No role has this id. */
export const ANY_ROLE = ''

/** The roles whose holders a condition treats differently. */
export function rolesNamedIn(condition: ConditionNode, catalog: Catalog): string[] {
  return fieldTestsOf(condition).flatMap((test) => {
    if (!pathsIn(test, catalog).includes(ROLES) || isRelation(test)) return []
    const values = [test.operand.value].flat()
    const isByName = test.field === ROLES && !test.as && BY_ELEMENT.includes(operatorOf(test)) && values.every(isText)
    return isByName ? values : [ANY_ROLE]
  })
}
