import { describe, expect, it } from 'vitest'
import { defineAccess } from 'nuxt-can/core'
import { Engine, MemoryAdapter } from 'nuxt-can/iam'
import { captureConsole } from '../support/quiet.ts'
import { throughJson } from './truth.ts'

const logged = captureConsole()
const QUESTIONS = ['post.read', 'post.update', 'report.view', 'report.pdf.view', 'reports.view', 'ledger.read']
const RESOURCES = ['post', 'report', 'report.pdf', 'reports']

const policy = defineAccess({ roles: { user: { rules: RESOURCES.map(resource => ({ effect: 'allow', action: '*', resource })) } } })
const engine = new Engine({
  adapter: new MemoryAdapter({
    roles: [{ id: 'user', name: 'user', permissions: RESOURCES.map(resource => ({ action: '*', resource })) }],
    assignments: { u1: ['user'] },
  }),
})

const WAYS = {
  can: (checker, ...question) => checker.can(...question, {}),
  cannot: (checker, ...question) => !checker.cannot(...question),
  canSome: (checker, ...question) => checker.canSome(...question),
  check: (checker, ...question) => checker.check(...question).allowed,
  explain: (checker, ...question) => checker.explain(...question).decision.allowed,
  plan: (checker, ...question) => checker.plan(...question).kind === 'always',
  snapshot: (checker, ...question) => throughJson(checker).can(...question),
  canWrite: (checker, ...question) => checker.canWrite(...question, {}, 'title'),
  canRead: (checker, readAction, resource) => checker.canRead(resource, {}, 'title', { readAction }),
  present: (checker, readAction, resource) => checker.present(resource, {}, { readAction }) !== null,
}

describe.each([
  ['a policy', only => policy.for({ roles: ['user'] }, { only })],
  ['an Engine', only => engine.for('u1', { only })],
])('only, on %s', (_, checkerWith) => {
  it.each([
    [undefined, QUESTIONS.slice(0, -1)],
    [['*'], QUESTIONS.slice(0, -1)],
    [['post.read', 'report.*', 'ledger.read'], ['post.read', 'report.view', 'report.pdf.view']],
    [['report.pdf.view'], ['report.pdf.view']],
    [['post', 'read', '*.read', 'post.re*', ''], []],
    [[], []],
  ])('%j leaves %j, however it is asked', async (only, expected) => {
    const checker = await checkerWith(only)
    for (const [way, ask] of Object.entries(WAYS)) {
      const allowed = QUESTIONS.filter(name => ask(checker, name.replace(/.*\./, ''), name.replace(/\.\w+$/, '')))
      expect([way, allowed]).toEqual([way, expected])
    }
  })

  it('keeps the list as it was given', async () => {
    const only = ['post.read']
    const checker = await checkerWith(only)
    only.push('post.update')
    expect(checker.check('update', 'post')).toEqual({ allowed: false, code: 'denied', rule: 'only' })
  })
})

it.each([[null], ['post.read'], [[undefined]], [new Set(['post.read'])]])('refuses everything when only is %o', async (only) => {
  const checker = policy.for({ roles: ['user'] }, { only })
  expect([checker.can('read', 'post'), throughJson(checker).can('read', 'post')]).toEqual([false, false])
  expect(logged.join()).toContain('only must be a list')
  await expect(engine.for('u1', { only })).rejects.toThrow('only must be a list')
})

it('tests the question that is asked, and no inner can', () => {
  const checker = defineAccess({
    rules(allow) {
      allow('read', ['file', { folder: ['can', 'read', 'folder'] }])
      allow('read', 'folder')
    },
  }).for({}, { only: ['file.read'] })
  for (const asked of [checker, throughJson(checker)]) {
    expect([asked.can('read', 'file', { folder: {} }), asked.can('read', 'folder', {})]).toEqual([true, false])
  }
  expect(checker.present('file', { id: 1, folder: { name: 'a' } })).toEqual({ id: 1, folder: null })
})
