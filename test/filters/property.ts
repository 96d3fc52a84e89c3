import { inspect } from 'node:util'
import fc from 'fast-check'
import { expect } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { captureConsole } from '../support/quiet.ts'
import { ANYTHING } from './values.ts'

// Generated rules are often unknown, and the engine warns of each.
captureConsole()

const seed = Number(process.env.SEED ?? 20261221)

export const EQUALITY = ['eq', 'neq', 'in', 'nin', 'exists']
export const ORDER = ['gt', 'gte', 'lt', 'lte']
export const SEARCH = ['contains', 'startsWith', 'endsWith']
export const LIST = ['has', 'hasSome', 'hasEvery', 'exists']

export const listsOf = values => fc.array(fc.constantFrom(...values), { maxLength: 3 })

/** Rows of a table whose `parentId` points into itself. A column is a list of values or an arbitrary, and may be NULL. */
export function sampleRows(columns, count = 60) {
  const cells = Object.entries(columns).map(([name, values]) => [name, fc.option(Array.isArray(values) ? fc.constantFrom(...values) : values, { freq: 6 })])
  const row = fc.record({ ...Object.fromEntries(cells), parentId: fc.option(fc.integer({ min: 1, max: count / 2 }), { freq: 4 }) })
  return fc.sample(row, { seed, numRuns: count, unbiased: true }).map((cells, index) => ({ id: index + 1, ...cells }))
}

/** Gives rows their `parent` and `children`, as if loaded to any depth. */
export function linked(rows) {
  for (const row of rows) {
    row.parent = rows.find(other => other.id === row.parentId) ?? null
    row.children = rows.filter(other => other.parentId === row.id)
  }
  return rows
}

export function expressions({ operators, values, fold = true }) {
  const value = fc.constantFrom(...values)
  const unset = fc.constantFrom('$ctx.nobody', '$ctx.missing')
  const operand = fc.oneof({ arbitrary: value, weight: 8 }, unset)
  const item = operators.includes('has') && !operators.includes('hasNull') ? operand : fc.oneof({ arbitrary: operand, weight: 9 }, fc.constant(null))
  const options = fc.record({ caseInsensitive: fc.constantFrom(false, false, fold) })
  const only = (...types) => values.filter(value => types.includes(typeof value) || (types.length > 1 && value instanceof Date))
  return fc.oneof(...operators.filter(op => op !== 'hasNull').map((op) => {
    const name = fc.constant(op)
    if (op === 'exists') return fc.tuple(name, fc.boolean())
    if (ORDER.includes(op)) return fc.tuple(name, fc.constantFrom(...only('string', 'number', 'bigint'), '$ctx.nobody'))
    if (SEARCH.includes(op)) return fc.tuple(name, fc.constantFrom(...only('string')), options)
    if (['eq', 'neq', 'has'].includes(op)) return fc.tuple(name, item, options)
    return fc.tuple(name, fc.oneof({ arbitrary: fc.array(item, { maxLength: 3 }), weight: 8 }, unset, fc.array(value, { minLength: 25, maxLength: 25 })), options)
  }))
}

function rulesOver(fields, extra) {
  const tests = Object.entries(fields).map(([name, field]) => expressions(field).map(test => ({ [name]: test })))
  const { condition } = fc.letrec(tie => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: fc.oneof(...tests, ...extra), weight: 9 },
      fc.record({ $or: fc.array(tie('condition'), { maxLength: 3 }) }),
      fc.record({ $and: fc.array(tie('condition'), { maxLength: 2 }) }),
      { arbitrary: fc.record({ $not: tie('condition') }), weight: 2 },
      fc.record({ parent: fc.oneof({ arbitrary: tie('condition'), weight: 4 }, fc.tuple(fc.constant('exists'), fc.boolean())) }),
      { arbitrary: fc.record({ children: fc.tuple(fc.constantFrom('some', 'every', 'none'), tie('condition')) }), weight: 2 },
    ),
  }))
  return fc.oneof(
    condition.map(allow => ({ allows: [allow], denies: [] })),
    condition.map(deny => ({ allows: [{}], denies: [deny] })),
    fc.record({ allows: fc.array(condition, { maxLength: 3 }), denies: fc.array(condition, { maxLength: 2 }) }),
  ).chain(rules => fc.boolean().map(strict => ({ ...rules, strict })))
}

/** Rules that ask whether the parent may be read as a folder, with the rules for folders. */
function rulesWithParents(fields, extra) {
  const asks = { arbitrary: fc.constant({ parent: ['can', 'read', 'folder'] }), weight: 2 * (Object.keys(fields).length + extra.length) }
  return fc.tuple(rulesOver(fields, [...extra, asks]), rulesOver(fields, extra)).map(([rules, folder]) => ({ ...rules, folder }))
}

export const lengthTests = (name, values) => expressions({ operators: [...EQUALITY, ...ORDER], values }).map(length => ({ [name]: { length } }))

/** The same fields, asked anything at all. */
export const mismatched = fields => Object.fromEntries(Object.entries(fields).map(([name, field]) =>
  [name, { operators: [...field.operators, ...EQUALITY, ...ORDER, ...SEARCH, ...LIST], values: field.anything ?? ANYTHING }]))

export function checkerOf({ allows = [{}], denies = [], strict = false, folder = undefined }, subject = { nobody: null }) {
  const rules = (effect, conditions, resource = 'item') => conditions.map(condition => ({ effect, action: 'read', resource, condition }))
  const ofFolders = folder ? [...rules('allow', [...folder.allows, { id: 1 }], 'folder'), ...rules('deny', folder.denies, 'folder')] : []
  return defineAccess({ strict, rules: [...rules('allow', allows), ...rules('deny', denies), ...ofFolders] }).for(subject)
}

export const planOf = (rules, subject?) => checkerOf(rules, subject).plan('read', 'item')

export const idsOf = rows => rows.map(row => row.id).sort((a, b) => a - b)

export const allowedIds = (access, records) => idsOf(records.filter(record => access.can('read', 'item', record)))

/** Compares `find(plan)` with `can` on generated rules. Only errors that `refusal` knows may be thrown. */
export async function expectAgreement({ fields, extra = [], records, find, runs, refusal = _ => false, parents = false }) {
  const numRuns = runs * Number(process.env.RUNS ?? 1)
  let telling = 0
  await fc.assert(fc.asyncProperty((parents ? rulesWithParents : rulesOver)(fields, extra), async (rules) => {
    const access = checkerOf(rules)
    let found
    try {
      found = await find(access.plan('read', 'item'))
    }
    catch (error) {
      if (refusal(error)) return
      throw error
    }
    expect(idsOf(found), inspect(rules, { depth: null })).toEqual(allowedIds(access, records))
    if (found.length && found.length < records.length) telling++
  }), { seed, numRuns })
  // Filters that throw, or select all rows or none, prove little.
  expect(telling / numRuns).toBeGreaterThan(0.1)
}
