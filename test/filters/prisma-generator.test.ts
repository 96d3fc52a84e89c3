import { execFile } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest'
import { prisma as guantrWhere } from 'nuxt-can/compat/guantr'
import { toPrismaWhere } from 'nuxt-can/filters/prisma'
import { sourceEntries } from '../support/aliases.ts'
import { scratch } from '../support/app.ts'
import { generatePrisma, generatorPath, importGenerated, runGenerate } from '../support/prisma.ts'
import { captureConsole } from '../support/quiet.ts'
import { planOf } from './property.ts'

const warnings = captureConsole()

const SCHEMA = `
enum State {
  draft
  live
}

model Post {
  id       Int       @id
  title    String?
  state    State
  tags     String[]
  meta     Json?
  comments Comment[]
}

model Comment {
  id     Int  @id
  postId Int
  post   Post @relation(fields: [postId], references: [id])
}

model Tag {
  label String @id
}

view Switch {
  on Boolean
}`

let entry, modelsEntry, models
beforeAll(async () => {
  entry = await generatePrisma(SCHEMA)
  void ({ models, modelsEntry } = await importGenerated(entry))
})

const plan = planOf({ allows: [{ id: 1 }] })

function tempFolder(files) {
  const folder = scratch(files)
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}

/** The model after `change` has been made to a copy of its file. */
function changed(change) {
  const model = structuredClone(models.Post)
  change(model.schema, model.schema.models.Post)
  return model
}

it('needs no hint for a deny, and tests no required column for null', () => {
  expect(toPrismaWhere(planOf({ denies: [{ title: 'a' }, { state: 'draft' }] }), { model: models.Post })).toEqual({
    AND: [{ OR: [{ title: { not: 'a' } }, { title: { equals: null } }] }, { state: { not: 'draft' } }],
  })
})

it('serves guantr\'s prisma()', () => {
  const rules = [{ effect: 'allow', action: 'read', resource: 'post', condition: { state: ['in', ['live', 'gone']] } }]
  expect(guantrWhere(rules, { model: models.Post })).toEqual({ AND: [{ state: { equals: 'live' } }] })
})

it.each([
  ['a typo', () => ({ model: models.Psot }), /such as models.Post, but got undefined/],
  ['all models', () => ({ model: models }), /but got an object/],
  ['a name', () => ({ model: 'Post' }), /but got "Post"/],
  ['an unknown model', () => ({ model: { ...models.Post, name: 'constructor' } }), /Check its name/],
  ['a model for the options', () => models.Post, /as \{ model: models.Post \}/],
  ['a hint beside it', () => ({ model: models.Post, nullable: {} }), /Remove "nullable"/],
  ['another format', () => ({ model: changed(schema => schema.format++) }), /another release.*prisma generate/],
  ['no nullability', () => ({ model: changed((_, post) => delete post.columns.title.optional) }), /malformed/],
  ['an enum with no values', () => ({ model: changed((_, post) => delete post.columns.state.values) }), /malformed/],
  ['a relation to nothing', () => ({ model: changed(schema => delete schema.models.Comment) }), /malformed/],
  ['no models', () => ({ model: changed(schema => delete schema.models) }), /malformed/],
])('refuses %s, even for a plan that needs no column', (_, options, message) => {
  for (const given of [plan, planOf({})]) expect(() => toPrismaWhere(given, options())).toThrow(message)
})

it('refuses a view from which no constant can be built', () => {
  expect(() => toPrismaWhere(planOf({ allows: [] }), { model: models.Switch })).toThrow('Give it an id')
})

it('refuses another provider', async () => {
  const { models } = await importGenerated(await generatePrisma('model Post {\n  id Int @id\n}', 'sqlserver'))
  expect(() => toPrismaWhere(plan, { model: models.Post })).toThrow('but got "sqlserver"')
})

it('warns once without a model, in development only', async () => {
  vi.resetModules()
  const { toPrismaWhere } = await import('nuxt-can/filters/prisma')
  toPrismaWhere(plan, { model: models.Post })
  vi.stubEnv('NODE_ENV', 'production')
  toPrismaWhere(plan)
  expect(warnings).toEqual([])
  vi.unstubAllEnvs()
  toPrismaWhere(plan)
  toPrismaWhere(plan)
  expect(warnings).toEqual([expect.stringContaining('cannot see column types')])
})

it.each([
  ['a file that it did not write', 'output = "."', 'would overwrite'],
  ['an unknown option', 'ouptut = "./can"', 'no option "ouptut"'],
])('stops prisma generate at %s', async (_, line, message) => {
  const provider = JSON.stringify(`node "${await generatorPath()}"`)
  const folder = tempFolder({
    'index.ts': 'mine',
    'schema.prisma': `generator can {\n provider = ${provider}\n ${line}\n}\ndatasource db {\n provider = "sqlite"\n}\nmodel Post {\n id Int @id\n}`,
  })
  await expect(runGenerate(folder)).rejects.toThrow(message)
  expect(readFileSync(join(folder, 'index.ts'), 'utf8')).toBe('mine')
})

it('types a filter for its own model, and for no other', async () => {
  const folder = tempFolder({ 'usage.ts': `
    import type { Prisma, PrismaClient } from ${JSON.stringify(entry)}
    import { models } from ${JSON.stringify(modelsEntry)}
    import { toPrismaWhere } from ${JSON.stringify(sourceEntries['nuxt-can/filters/prisma'])}
    import type { PrismaModel } from ${JSON.stringify(sourceEntries['nuxt-can/filters/prisma'])}
    declare const prisma: PrismaClient
    const plan = { kind: 'always' } as const
    const where = toPrismaWhere(plan, { model: models.Post })
    export const typed: Prisma.PostWhereInput = where
    export const titles: { title: string | null }[] = await prisma.post.findMany({ where })
    await prisma.post.findMany({ where: { AND: [toPrismaWhere(plan, { model: models.Post }), { title: 'a' }] } })
    await prisma.post.findUnique({ where: { id: 1, AND: [where] } })
    await prisma.comment.count({ where: { post: where } })
    await prisma.post.findMany({ include: { comments: { where: toPrismaWhere(plan, { model: models.Comment }) } } })
    await prisma.$extends({}).post.findMany({ where })
    await prisma.$extends({}).post.findMany({ where: { AND: [where, { title: 'a' }] } })
    const anyModel = (model: PrismaModel) => toPrismaWhere(plan, { model })
    await prisma.post.deleteMany({ where: anyModel(models.Post) })
    // @ts-expect-error They share only an id.
    await prisma.comment.findMany({ where })
    // @ts-expect-error The same, nested.
    await prisma.comment.findMany({ where: { AND: [where, { id: 1 }] } })
    // @ts-expect-error They share nothing.
    await prisma.tag.findMany({ where })
    // @ts-expect-error A model takes no hints.
    toPrismaWhere(plan, { model: models.Post, nullable: {} })
    // @ts-expect-error No model is not "without a model".
    toPrismaWhere(plan, { model: undefined })` })
  const flags = '--strict --noEmit --skipLibCheck --allowImportingTsExtensions --target es2023 --module preserve --types node'.split(' ')
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const { stdout } = await promisify(execFile)(process.execPath, [tsc, ...flags, 'usage.ts'], { cwd: folder }).catch(error => ({ stdout: error.stdout + error.message }))
  expect(stdout).toBe('')
})
