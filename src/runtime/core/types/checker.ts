import type { ConditionNode } from '../conditions/tree'
import type { CheckedRecord, FieldPath, WholeRecord } from './records'
import type { Action, Environment, GivenSubject, RegisteredTypes, Resource, UntypedAccess } from './registry'
import type { Mask, Masked } from './rules'

/** `undecided` is a deny that could not be evaluated. `record-required` means that some records may pass. */
export type DecisionCode = 'allowed' | 'denied' | 'no-rule' | 'undecided' | 'record-required' | 'invalid-record'

export interface Decision {
  allowed: boolean
  code: DecisionCode
  /** From the first deny that counts, else the first allow that counts, as are `rule` and `attrs`. For `no-rule`, an allow's `otherwise`. */
  reason?: string
  /** The rule's `id`, or its place in the policy. */
  rule?: string
  /** No mask means every field. A refusal has empty ones. */
  readMask?: Mask
  writeMask?: Mask
  attrs?: Readonly<Record<string, unknown>>
}

/** What is left to ask of a record. `where` accepts the records for which its condition is true. */
export type Plan = { kind: 'always' } | { kind: 'never' } | { kind: 'where', condition: ConditionNode }

/** One subject's rules, safe for `JSON.stringify`. */
export interface Snapshot {
  version: number
  strict?: true
  guest: boolean
  scope?: string
  rules: unknown[]
}

export type TraceValue = boolean | 'unknown' | 'record-required'

/** One part of a condition, with its value. */
export interface Trace {
  text: string
  value: TraceValue
  /** Whether the decision rests on this part. */
  deciding: boolean
  comparison?: { field: string, operator: string, actual: unknown, expected: unknown }
  /** Why a comparison is unknown, with the fix. */
  cause?: string
  children: Trace[]
}

export interface RuleTrace {
  rule: string
  effect: 'allow' | 'deny'
  role?: string
  counts: boolean
  condition: Trace
}

export interface Explanation {
  decision: Decision
  /** The roles held in this scope, inherited ones included. */
  roles: string[]
  /** The roles that the subject is given and the policy lacks. */
  unknownRoles: string[]
  scope: string | undefined
  /** Why everything is refused, for a malformed subject. */
  problem?: string
  /** Each rule of the subject that matches the action and the resource. */
  rules: RuleTrace[]
  summary: string
}

type Question<T, Answer> = <R extends Resource<T>, A extends Action<R, T> = Action<R, T>, const Row = never>(
  action: A,
  resource: R,
  record?: CheckedRecord<R, A, Row, T> | null,
) => Answer

// With the type parameters of `Question`, so that a union of the two can be called.
type GeneralQuestion<T, Answer> = <R extends Resource<T>, A extends Action<R, T> = Action<R, T>, const _Row = never>(
  action: A,
  resource: R,
) => Answer

export interface ReadOptions<A = string> {
  /**
   * The app's word for reading.
   * @default 'read'
   */
  readAction?: A
}

export interface PresentOptions<Answered = string, A = string> extends ReadOptions<A> {
  /** The actions whose answers each row carries in `_can`, for display checks. */
  answers?: readonly Answered[]
}

/** A row after its read mask. `_can` has each answer: true, false, or the write mask of an action that is allowed. */
export type Presented<Row, Answered extends string = never>
  = [Answered] extends [never] ? Masked<Row> : Masked<Row> & { _can: Record<Answered, boolean | Mask> }

interface Present<T> {
  <R extends Resource<T>, Row extends WholeRecord<R, T>, const Answered extends Action<R, T> = never>(
    resource: R, rows: readonly Row[], options?: PresentOptions<Answered, NoInfer<Action<R, T>>>,
  ): Presented<Row, Answered>[]
  <R extends Resource<T>, Row extends WholeRecord<R, T>, const Answered extends Action<R, T> = never>(
    resource: R, row: Row | null | undefined, options?: PresentOptions<Answered, NoInfer<Action<R, T>>>,
  ): Presented<Row, Answered> | null
}

type CanRead<T> = <R extends Resource<T>, Field extends string = never>(
  resource: R,
  record: WholeRecord<R, T> | null | undefined,
  field: FieldPath<R, Field, T>,
  options?: ReadOptions<NoInfer<Action<R, T>>>,
) => boolean

type CanWrite<T> = <R extends Resource<T>, A extends Action<R, T>, const Row = never, Field extends string = never>(
  action: A,
  resource: R,
  record: CheckedRecord<R, A, Row, T> | null | undefined,
  field: FieldPath<R, Field, T>,
) => boolean

/** Answers for one subject, in one scope. */
export interface SnapshotChecker<T = RegisteredTypes> {
  readonly scope: string | undefined
  readonly guest: boolean
  /** Without a record, true only if it holds for every record. */
  readonly can: Question<T, boolean>
  readonly cannot: Question<T, boolean>
  /** Could some record pass? For display, never for enforcement. */
  readonly canSome: GeneralQuestion<T, boolean>
  /** The answer of `can`, with its cause and masks. */
  readonly check: Question<T, Decision>
  /** The rows that the subject may read, each after its own read mask. For one row, null if it is refused. */
  readonly present: Present<T>
  /** Whether the record may be read, and its read mask covers this dotted path whole. */
  readonly canRead: CanRead<T>
  /** Whether the action is allowed on the record, and its write mask covers this dotted path whole. */
  readonly canWrite: CanWrite<T>
  /** What a record must meet, for a database filter. */
  readonly plan: GeneralQuestion<T, Plan>
  /** This subject's rules, for the browser. */
  readonly snapshot: () => Snapshot
}

export interface Checker<T = RegisteredTypes> extends SnapshotChecker<T> {
  /** The decision, with each rule tried and each comparison made. It holds the subject's data: keep it on the server. */
  readonly explain: Question<T, Explanation>
}

/** A checker as the engine sees it: it takes any name and any record. */
export type UntypedChecker = Checker<UntypedAccess>

export interface CheckerOptions<T = RegisteredTypes> {
  /** The tenant of the request. It selects the subject's `scopedRoles`. */
  scope?: string | null
  /** What `$env.` paths read. */
  environment?: Environment<T>
  /** Refuses all but these, as for an API key: `['post.read', 'report.*']`. It grants nothing. */
  only?: readonly string[]
}

export interface Policy<T = RegisteredTypes> {
  /** A checker for one subject, or for a guest if it is null. Cheap enough to call on every request. */
  readonly for: (subject: GivenSubject<T> | null | undefined, options?: CheckerOptions<T>) => Checker<T>
}
