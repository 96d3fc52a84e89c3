// Built once for each major version.
import { createMongoAbility } from '@casl/ability'
import type { MongoAbility, RawRuleOf } from '@casl/ability'
import { abilitiesPlugin } from '@casl/vue'
import type { Component } from 'vue'
import { ACTIONS, FIELDS, KINDS, MANY_KINDS, ME, OPEN } from '../inputs.ts'
import type { Contender, Question, Row } from '../inputs.ts'
import CaslCall from './CaslCall.vue'
import CaslComponent from './CaslComponent.vue'
import { renderWith } from './render.ts'

type Rule = RawRuleOf<MongoAbility>

// Raw rules and a field for the type are CASL's fastest form: no builder, and no subject() wrapper.
const options = { detectSubjectType: (row: object): string => (row as Row).kind }
const abilityOf = (rules: Rule[]): MongoAbility => createMongoAbility(rules, options)
const checkWith = (ability: MongoAbility) => ({ action, row }: Question): boolean => ability.can(action, row)

const ownership = (kinds: string[]): MongoAbility => abilityOf(kinds.flatMap(subject => [
  { action: 'update', subject, conditions: { authorId: ME.id } },
  { action: 'update', subject, conditions: { locked: true }, inverted: true },
]))

const render = (page: Component) => () => renderWith(page, () => [abilitiesPlugin, ownership(['post'])])

export const contender: Contender = {
  plain() {
    const ability = abilityOf(KINDS.map(subject => ({ action: ['read', 'create'], subject })))
    return ({ action, resource }) => ability.can(action, resource)
  },
  ownership: () => checkWith(ownership(KINDS)),
  wide: () => checkWith(abilityOf(Object.entries(FIELDS).flatMap(([subject, { owner, lock }]) => [
    { action: 'update', subject, conditions: { [owner]: ME.id } },
    { action: 'update', subject, conditions: { [lock]: true }, inverted: true },
  ]))),
  nested: () => checkWith(abilityOf(KINDS.map(subject => ({ action: 'read', subject, conditions: {
    'status': { $in: OPEN },
    'author.team': { $in: ME.teams },
    'reviews': { $elemMatch: { by: ME.id, approved: true } },
  } })))),
  many: () => checkWith(abilityOf(MANY_KINDS.flatMap(subject => ACTIONS.map(action => ({ action, subject, conditions: { authorId: ME.id } }))))),
  request: () => (user) => {
    const rules: Rule[] = []
    for (const subject of KINDS) {
      rules.push(
        { action: 'read', subject },
        { action: 'update', subject, conditions: { authorId: user.id } },
        { action: 'delete', subject, conditions: { authorId: user.id } },
        { action: 'update', subject, conditions: { locked: true }, inverted: true },
      )
    }
    return checkWith(abilityOf(rules))
  },
  renders: { call: render(CaslCall), component: render(CaslComponent) },
}
