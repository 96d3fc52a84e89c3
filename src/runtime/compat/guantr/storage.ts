import { copyRule } from './rules'
import type { GuantrAnyRule } from './types'

/** Where a Guantr keeps its rules. A method that cannot read them must throw: an empty list means "no rules". */
export interface Storage {
  /** Replaces all rules, at once or not at all. */
  setRules: (rules: GuantrAnyRule[]) => Promise<void>
  getRules: () => Promise<GuantrAnyRule[]>
  /** The rules with exactly this action and resource. */
  queryRules: (action: string, resource: string) => Promise<GuantrAnyRule[]>
  clearRules: () => Promise<void>
  /** Holds the results of `queryRules`, never a decision. `setRules` on a Guantr clears it. */
  cache?: {
    // Methods, so that a cache may declare the type of its values.
    get(key: string): Promise<unknown>
    set(key: string, value: unknown): Promise<unknown>
    has?(key: string): Promise<boolean>
    clear(): Promise<unknown>
  }
}

/** The default storage. */
export class InMemoryStorage implements Storage {
  private rules: GuantrAnyRule[] = []
  private byName = new Map<string, GuantrAnyRule[]>()
  declare cache?: Storage['cache']

  async setRules(rules: GuantrAnyRule[]): Promise<void> {
    this.rules = rules.map(copyRule)
    this.byName = new Map()
    for (const rule of this.rules) {
      const key = JSON.stringify([rule.action, rule.resource])
      if (!this.byName.get(key)?.push(rule)) this.byName.set(key, [rule])
    }
  }

  async getRules(): Promise<GuantrAnyRule[]> {
    return this.rules.map(copyRule)
  }

  async queryRules(action: string, resource: string): Promise<GuantrAnyRule[]> {
    return this.byName.get(JSON.stringify([action, resource]))?.map(copyRule) ?? []
  }

  async clearRules(): Promise<void> {
    await this.setRules([])
  }
}
