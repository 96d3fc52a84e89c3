import { getOrCreate } from '../../core/internal'
import { copyRule } from './rules'
import type { GuantrAnyRule, Storage } from './types'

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
      getOrCreate(this.byName, key, () => []).push(rule)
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
