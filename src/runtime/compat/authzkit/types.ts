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

/** What `when` returns to say more than yes or no. Its `reason` and masks replace the rule's. */
export interface RuleResult<Resource = unknown> {
  matches: boolean
  reason?: string
  attrs?: Loose
  readMask?: FieldMask<Resource>
  writeMask?: FieldMask<Resource>
}

type MaskSource<Input> = FieldMask<ResourceOf<Input>> | ((input: Input) => FieldMask<ResourceOf<Input>>)

/** A rule without its action, as `byAction` lists them. */
export interface RuleBody<Input = ActionInput> {
  id: string
  effect: 'allow' | 'deny'
  /** Without it, the rule always matches. */
  when?: (input: Input) => boolean | RuleResult<ResourceOf<Input>>
  /** The default is the rule's `id`. */
  reason?: string
  /** Only for `describe()`. */
  meta?: Readonly<Record<string, unknown>>
  readMask?: MaskSource<Input>
  writeMask?: MaskSource<Input>
}

/** A rule for one action, whose functions get that action's input. */
export type PolicyRule<Actions extends ActionMap = ActionMap> = {
  [A in keyof Actions]: RuleBody<Actions[A]> & { action: A }
}[keyof Actions]

/** A rule for several actions. Its functions get the input of any action, and `when` may declare a narrower one. */
export interface SharedRule<Actions extends ActionMap = ActionMap>
  extends Omit<RuleBody<Actions[keyof Actions]>, 'when'> {
  action: keyof Actions | readonly (keyof Actions)[]
  when?(input: Actions[keyof Actions]): boolean | RuleResult<ResourceOf<Actions[keyof Actions]>>
}

export interface PolicyConfig<Actions extends ActionMap = ActionMap, Rule = PolicyRule<Actions>> {
  rules?: readonly Rule[]
  /** These count too, after `rules`. */
  byAction?: { readonly [A in keyof Actions]?: readonly (RuleBody<Actions[A]> & { action?: A })[] }
}

export interface Decision<Resource = unknown> {
  allow: boolean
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
  writeMask?: FieldMask<Resource>
}

export interface RuleDescription {
  id: string
  action: string | readonly string[]
  effect: 'allow' | 'deny'
  reason?: string
  meta?: Readonly<Record<string, unknown>>
}

export interface Policy<Actions extends ActionMap = ActionMap> {
  check: <A extends keyof Actions>(action: A, input: Actions[A]) => boolean
  checkDetailed: <A extends keyof Actions>(action: A, input: Actions[A]) => Decision<ResourceOf<Actions[A]>>
  /** The rules in order, without their functions and masks. With an action, only its rules. */
  describe: (action?: keyof Actions) => RuleDescription[]
}
