import type { Loose } from '../loose'

/** What an action is asked with. It may have more fields, such as `changes` and `context`. */
export interface ActionInput {
  subject: unknown
  resource?: unknown
}

export type ActionMap = Record<string, ActionInput>

type NestedMask<V> = V extends readonly (infer Item)[]
  ? NestedMask<Item>
  : V extends Date ? never : V extends object ? FieldMask<V> : never

/** The fields that a rule grants. A nested mask describes an object, or each element of a list. */
export type FieldMask<T = unknown> = T extends readonly (infer Item)[] ? FieldMask<Item>
  : [keyof T] extends [never] ? { readonly [field: string]: boolean | FieldMask | undefined }
      : { readonly [K in keyof T]?: boolean | NestedMask<NonNullable<T[K]>> }

type ResourceOf<Input> = Input extends { resource?: infer R } ? unknown extends R ? unknown : NonNullable<R> : unknown

/** What a write mask describes: the action's `data` if it declares that, and otherwise its resource. */
type WrittenOf<Input> = Input extends unknown
  ? 'data' extends keyof Input ? NonNullable<Input['data']> : ResourceOf<Input>
  : never

/** What `when` returns to say more than yes or no. Its `reason` and masks replace the rule's. */
export interface RuleResult<Resource = unknown, Written = Resource> {
  matches: boolean
  reason?: string
  attrs?: Loose
  readMask?: FieldMask<Resource>
  writeMask?: FieldMask<Written>
}

type ResultFor<Input> = RuleResult<ResourceOf<Input>, WrittenOf<Input>>

type MaskSource<Input, Masked> = FieldMask<Masked> | ((input: Input) => FieldMask<Masked>)

/** A rule without its action, as `byAction` lists them. */
export interface RuleBody<Input = ActionInput> {
  id: string
  effect: PolicyEffect
  /** Without it, the rule always matches. */
  when?: (input: Input) => boolean | ResultFor<Input>
  /** The default is the rule's `id`. */
  reason?: string
  /** Only for `describe()`. */
  meta?: Readonly<Record<string, unknown>>
  readMask?: MaskSource<Input, ResourceOf<Input>>
  writeMask?: MaskSource<Input, WrittenOf<Input>>
}

/** A rule for one action, whose functions get that action's input. */
export type PolicyRule<Actions extends ActionMap = ActionMap> = {
  [A in keyof Actions]: RuleBody<Actions[A]> & { action: A }
}[keyof Actions]

/** A rule for several actions. Its functions get the input of any action, and `when` may declare a narrower one. */
export interface SharedRule<Actions extends ActionMap = ActionMap>
  extends Omit<RuleBody<Actions[keyof Actions]>, 'when'> {
  action: keyof Actions | readonly (keyof Actions)[]
  when?(input: Actions[keyof Actions]): boolean | ResultFor<Actions[keyof Actions]>
}

export interface PolicyConfig<Actions extends ActionMap = ActionMap, Rule = PolicyRule<Actions>> {
  rules?: readonly Rule[]
  /** These count too, after `rules`. */
  byAction?: { readonly [A in keyof Actions]?: readonly (RuleBody<Actions[A]> & { action?: A })[] }
  /** What a decision says when no rule matches. One that allows is an error. */
  defaultDecision?: { allow?: false, effect?: 'deny' | 'default', reason?: string, attrs?: Loose }
}

export type PolicyEffect = 'allow' | 'deny'

export interface Decision<Resource = unknown, Written = Resource> {
  allow: boolean
  /** `default` is a refusal too: no rule matched. */
  effect: PolicyEffect | 'default'
  context: { action: string }
  /** From the first deny that counts, else the first allow that matches, else `DEFAULT_DENY`. */
  reason: string
  /** The `id` of that rule. */
  matchedRule?: string
  attrs?: Loose
  /**
   * What the matching allows grant together. Absent when none of them has a mask, which means every field.
   * Empty on a refusal.
   */
  readMask?: FieldMask<Resource>
  writeMask?: FieldMask<Written>
}

export interface RuleDescription {
  id: string
  action: string | readonly string[]
  effect: PolicyEffect
  reason?: string
  meta?: Readonly<Record<string, unknown>>
}

export interface Policy<Actions extends ActionMap = ActionMap> {
  check: <A extends keyof Actions>(action: A, input?: Actions[A]) => boolean
  checkDetailed: <A extends keyof Actions>(action: A, input?: Actions[A]) => PolicyDecision<Actions, A>
  /** The rules in order, without their functions and masks. With an action, only its rules. */
  describe: (action?: keyof Actions) => RuleDescription[]
}

// The parts of one action, or of any.

type Name<Actions> = keyof Actions

export type PolicyInput<Actions extends ActionMap = ActionMap, A extends Name<Actions> = Name<Actions>> = Actions[A]
export type ActionSubject<Actions extends ActionMap, A extends Name<Actions> = Name<Actions>> = Actions[A]['subject']
export type ActionResource<Actions extends ActionMap, A extends Name<Actions> = Name<Actions>> = ResourceOf<Actions[A]>

export type ActionData<Actions extends ActionMap, A extends Name<Actions> = Name<Actions>>
  = Actions[A] extends { data?: infer Data } ? Data : unknown

export type ActionReadMask<Actions extends ActionMap, A extends Name<Actions> = Name<Actions>>
  = FieldMask<ResourceOf<Actions[A]>>

export type ActionWriteMask<Actions extends ActionMap, A extends Name<Actions> = Name<Actions>>
  = FieldMask<WrittenOf<Actions[A]>>

export type RuleMatchDetails<Actions extends ActionMap = ActionMap, A extends Name<Actions> = Name<Actions>>
  = ResultFor<Actions[A]>

export type PolicyDecision<Actions extends ActionMap = ActionMap, A extends Name<Actions> = Name<Actions>>
  = Decision<ResourceOf<Actions[A]>, WrittenOf<Actions[A]>>
