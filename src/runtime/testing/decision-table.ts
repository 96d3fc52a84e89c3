import type { Action, CheckerOptions, DecisionCode, Policy, RecordOf, Resource, Subject } from '../core'
import {
  checkKeys, describeHolder, describeValue, didYouMean, expectKeys, isList, isRecord, isText, kindName, refuse,
} from '../core/internal'
import type { RegisteredTypes, RoleGraph, UntypedAccess } from '../core/internal'
import { messageOf } from '../iam/internal'
import type { Store } from '../iam/internal'
import { partsOf, storeOf } from './sources'
import type { AnyEngine } from './sources'
import { catalogNames, catalogTrial, policyTrials, storedSubject } from './trials'
import type { Asked, Trial } from './trials'

/**
 * `expected` is the answer of `can`, or the code of the decision.
 * Leave the record `undefined` to ask about all records.
 */
export type DecisionRow<T = RegisteredTypes, S = Subject<T>> = {
  [R in Resource<T>]: readonly [
    subject: S | null,
    action: Action<R, T>,
    resource: R,
    record: RecordOf<R, T> | undefined,
    expected: boolean | DecisionCode,
    options?: CheckerOptions<T>,
  ]
}[Resource<T>]

export interface DecisionTableOptions {
  /** Fail too if a rule is exercised by no row. Default: false. */
  exhaustive?: boolean
}

export interface DecisionReport {
  /** The rules that took part in no row's decision, by `id` or by place. */
  unexercised: string[]
}

interface Row extends Asked {
  expected: boolean | DecisionCode
}

const PLACE = 'expectDecisions()'
const CODES: readonly string[] = [
  'allowed',
  'denied',
  'no-rule',
  'undecided',
  'record-required',
  'invalid-record',
] satisfies DecisionCode[]

function parseRow(row: unknown, index: number): Row {
  const place = `${PLACE}, row ${index + 1}`
  if (!isList(row) || row.length < 5 || row.length > 6) {
    refuse(
      'invalid-input',
      place,
      'expected [subject, action, resource, record, expected]. For no record, write undefined.',
    )
  }
  const [subject, action, resource, record, expected, options = {}] = row
  if (subject === undefined) refuse('invalid-input', place, 'the subject is undefined. For a guest, write null.')
  if (!isText(action) || !isText(resource) || !action || !resource) {
    refuse(
      'invalid-input',
      place,
      `expected an action and a resource, but got ${kindName(action)} and ${kindName(resource)}.`,
    )
  }
  if (typeof expected !== 'boolean' && !CODES.includes(expected as string)) {
    const hint = isText(expected) ? didYouMean(expected, CODES) : ''
    refuse(
      'invalid-input',
      place,
      `expected must be true, false or one of ${CODES.join(', ')}, but is ${kindName(expected)}.${hint}`,
    )
  }
  expectKeys(options, ['scope', 'environment'], 'invalid-input', place)
  return { subject, action, resource, record, expected, options } as Row
}

/** A malformed subject or record is refused whatever the rules say, so it must not pass for a `false`. */
function problemOf({ expected }: Row, outcome: Trial | Error): string | undefined {
  if (outcome instanceof Error) return `it could not be asked.\n${outcome.message}`
  const { decision: { allowed, code }, summary } = outcome.explanation
  const passes = isText(expected) ? code === expected : allowed === expected && code !== 'invalid-record'
  if (passes) return undefined
  const hint = code === 'invalid-record'
    ? '\nFor no record, write undefined. If the record is meant to be invalid, expect \'invalid-record\'.'
    : ''
  // The row itself says who asked, and in which scope.
  const rules = summary.replace(`\n${describeHolder(outcome.explanation)}`, '')
  return `expected ${expected}, but got ${allowed} (${code}).\n${rules}${hint}`
}

function labelOf({ subject, action, resource }: Row): string {
  if (subject === null) return `a guest, ${action} ${resource}`
  const id = isRecord(subject) && 'id' in subject ? subject.id : subject
  return `${describeValue(id)}, ${action} ${resource}`
}

function conclude(
  rows: Row[],
  outcomes: (Trial | Error)[],
  names: string[],
  { exhaustive }: DecisionTableOptions,
): DecisionReport {
  const exercised = new Set(outcomes.flatMap(outcome => outcome instanceof Error ? [] : outcome.exercised))
  const unexercised = names.filter(name => !exercised.has(name))
  const failures = rows.flatMap((row, i) => {
    const problem = problemOf(row, outcomes[i]!)
    return problem ? [`Row ${i + 1} (${labelOf(row)}): ${problem.replaceAll('\n', '\n  ')}`] : []
  })
  if (!failures.length && !(exhaustive && unexercised.length)) return { unexercised }
  throw new Error([
    failures.length
      ? `${failures.length} of ${rows.length} rows failed.`
      : 'Every row passed, but some rules are untested.',
    ...failures,
    ...unexercised.length ? [['No row exercised:', ...unexercised].join('\n  ')] : [],
  ].join('\n\n'))
}

function attempt(run: () => Trial): Trial | Error {
  try {
    return run()
  }
  catch (cause) {
    return new Error(messageOf(cause))
  }
}

/** A misspelt role grants nothing, and would make any row that expects a refusal pass. */
function expectRoles(subject: Subject<UntypedAccess> | null, graph: RoleGraph): void {
  const scopedRoles = (subject?.scopedRoles ?? []).map(({ role }) => role)
  const stray = [...subject?.roles ?? [], ...scopedRoles].find(role => !graph.has(role))
  if (stray !== undefined) throw new Error(`The policy has no role "${stray}".${didYouMean(stray, graph.keys())}`)
}

async function askStore(store: Store, rows: Row[], options: DecisionTableOptions): Promise<DecisionReport> {
  const catalog = await store.catalog()
  async function run(row: Row): Promise<Trial> {
    return catalogTrial(await store.catalog(row.options.scope), await storedSubject(store, row.subject), row)
  }
  const outcomes = await Promise.all(rows.map(row => run(row).catch(cause => new Error(messageOf(cause)))))
  return conclude(rows, outcomes, catalogNames(catalog), options)
}

/**
 * Checks every row, and throws one error with the explanation of each that fails. For an `Engine`, it gives a promise.
 *
 * ```ts
 * const { unexercised } = expectDecisions(policy, [[author, 'update', 'post', ownPost, true]])
 * ```
 */
export function expectDecisions(
  engine: AnyEngine,
  rows: readonly DecisionRow<UntypedAccess, Subject<UntypedAccess> | string | number>[],
  options?: DecisionTableOptions,
): Promise<DecisionReport>
export function expectDecisions<T>(
  policy: Policy<T>,
  rows: readonly NoInfer<DecisionRow<T>>[],
  options?: DecisionTableOptions,
): DecisionReport
export function expectDecisions(
  policy: unknown,
  table: unknown,
  options: DecisionTableOptions = {},
): DecisionReport | Promise<DecisionReport> {
  checkKeys(options, ['exhaustive'], 'invalid-input', `The options of ${PLACE}`)
  if (!isList(table) || !table.length) {
    const got = isList(table) ? 'an empty one' : kindName(table)
    refuse('invalid-input', PLACE, `expected a list with at least one row, but got ${got}.`)
  }
  const rows = Array.from(table, parseRow)
  const store = storeOf(policy)
  if (store) return askStore(store, rows, options)
  const parts = partsOf(policy, PLACE)
  const { names, run } = policyTrials(policy as Policy<UntypedAccess>, parts)
  const outcomes = rows.map(row => attempt(() => {
    const trial = run(row)
    if (parts.roles) expectRoles(row.subject as Subject<UntypedAccess> | null, parts.roles)
    return trial
  }))
  return conclude(rows, outcomes, names, options)
}
