import { expectTypeOf } from 'vitest'
import { integer, jsonb, pgTable, text, timestamp } from 'drizzle-orm/pg-core'
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'
import type { Serialize, Simplify } from 'nitropack/types'
import type { Ref } from 'vue'
import { applyReadMask, defineAccess } from 'nuxt-can/core'
import type { Action, Condition, Mask, Policy, RecordOf, Resource, Subject } from 'nuxt-can/core'
import type { AccessState } from 'nuxt-can/vue'
import type { CheckedRecord, MaskedChanges } from '../../src/runtime/core/types'

interface Folder { id: number, name: string }
interface Note { id: number, body: string }
interface File {
  id: number
  name: string
  status: 'draft' | 'live'
  seats: number
  locked: boolean
  at: Date
  deletedAt: Date | null
  teamIds: number[]
  tags: string[]
  folder: Folder | null
  notes: Note[]
}

interface Types {
  permissions: { file: 'read' | 'create' | 'update', folder: 'read' | 'open', note: 'read' }
  records: { file: File, folder: Folder, note: Note }
  subject: { id: number, name: string, teamIds: number[] }
  environment: { now: Date }
}

declare const anyText: string
declare const maybe: string | undefined
declare const flag: boolean
declare const onNote: Condition<Note, Types>
declare const ofOtherPolicy: Condition<File, Omit<Types, 'permissions'>>

const policy = defineAccess<Types>({
  rules(allow) {
    allow('read', ['file', { status: 'draft', id: '$ctx.id', deletedAt: null, locked: false, at: new Date() }])
    allow('read', ['file', { 'name': { $literal: '$ctx.x' }, 'folder': { name: 'a' }, 'tags': { length: 0 }, '$ctx.id': 7 }])
    allow('read', ['file', { name: anyText, at: '$env.now', folder: null }], { otherwise: 'Not yours' })
    allow('read', ['file', flag ? { name: 'a' } : { id: 1 }])
    allow('read', ['file', { name: ['eq', 'a', { caseInsensitive: undefined }], ...flag && { id: 1 } }])
    // @ts-expect-error an undefined value
    allow('read', ['file', { name: undefined }])
    // @ts-expect-error may be undefined, nested
    allow('read', ['file', { $or: [{ notes: ['some', { body: maybe }] }] }])
    // @ts-expect-error not a status
    allow('read', ['file', { status: 'gone' }])
    // @ts-expect-error misspelt reference
    allow('read', ['file', { name: '$ctx.nmae' }])
    // @ts-expect-error a list is not a scalar
    allow('read', ['file', { tags: 'a' }])
    // @ts-expect-error nor is an object
    allow('read', ['file', { folder: 1 }])

    allow('read', ['file', { id: ['lt', '$record.seats'], name: '$record.folder.name', seats: ['in', [1, '$record.id']] }])
    allow('read', ['file', { notes: ['some', { 'id': ['in', '$record.teamIds'], '$record.locked': true }] }])
    // @ts-expect-error misspelt path
    allow('read', ['file', { name: ['eq', '$record.nmae'] }])
    // @ts-expect-error path of another type
    allow('read', ['file', { id: ['lt', '$record.name'] }])
    // @ts-expect-error a path into the element, not the record
    allow('read', ['file', { notes: ['some', { body: '$record.body' }] }])
    // @ts-expect-error misspelt key
    allow('read', ['file', { '$record.lcoked': true }])

    allow('read', ['file', { folder: ['can', 'open', 'folder'] }])
    // @ts-expect-error the action of another resource
    allow('read', ['file', { folder: ['can', 'update', 'folder'] }])
    // @ts-expect-error unknown resource
    allow('read', ['file', { folder: ['can', 'read', 'fodler'] }])
    // @ts-expect-error not an object
    allow('read', ['file', { id: ['can', 'read', 'folder'] }])
    // @ts-expect-error a list of objects
    allow('read', ['file', { notes: ['can', 'read', 'note'] }])

    allow('read', ['file', { teamIds: ['subsetOf', '$ctx.teamIds'], tags: ['subsetOf', ['a'], { caseInsensitive: true }] }])
    // @ts-expect-error a reference in a written list
    allow('read', ['file', { tags: ['subsetOf', ['a', '$ctx.name']] }])
    // @ts-expect-error a list of another type
    allow('read', ['file', { tags: ['subsetOf', '$ctx.teamIds'] }])
    // @ts-expect-error not a list
    allow('read', ['file', { id: ['subsetOf', [1]] }])

    allow('read', ['file', { notes: ['some', onNote] }])
    allow('read', ['file', ofOtherPolicy])
    const byId = <Id extends number>(id: Id) => allow('read', ['file', { id: ['eq', id] }])
    byId(1)
  },
  roles: {
    listed: {
      rules: [
        { effect: 'allow', action: 'read', resource: 'file', condition: { id: '$record.seats', notes: ['some', onNote] } },
        // @ts-expect-error misspelt path
        { effect: 'allow', action: 'read', resource: 'file', condition: { id: '$record.saets' } },
        // @ts-expect-error unknown action
        { effect: 'allow', action: 'read', resource: 'file', condition: { folder: ['can', 'opne', 'folder'] } },
      ],
    },
  },
})

defineAccess({
  rules(allow) {
    allow('a', ['b', { 'c': 1, 'd': '$record.e', 'f': null, 'g': ['can', 'h', 'i'], 'j': ['subsetOf', [1]], '$record.k': 'l' }])
    // @ts-expect-error an undefined value
    allow('a', ['b', { c: undefined }])
  },
})

// Subjects

const user = { id: 1, name: 'a', teamIds: [] }
const withRole = { ...user, role: 'admin' }
declare const stored: string[]
const access = policy.for({ ...withRole, roles: ['admn'] }, { only: stored })
// @ts-expect-error role in place of roles
policy.for(withRole)
defineAccess<{ subject: { id: number, role: string } }>({}).for(withRole)

export interface Member extends Subject<Types> { since: Date }
export const checkerFor = <T>(given: Policy<T>, subject: Subject<T>) => given.for(subject)

// Records

type Fetched<V> = Simplify<Serialize<V>>
declare const file: File
declare const folder: Folder
declare const note: Note
declare const fetched: Fetched<File>
const masked = applyReadMask(file, undefined)
const rows = access.present('file', [{ ...file, downloads: 1 }], { answers: ['update'] })
declare const row: Fetched<typeof rows>[number]
declare const rowRef: Ref<typeof row | undefined>
declare const maskedNote: Fetched<ReturnType<typeof applyReadMask<Note>>>
declare const draft: Omit<File, 'id' | 'at'>

expectTypeOf(rows[0]!._can).toEqualTypeOf<Record<'update', boolean | Mask>>()
expectTypeOf(rows[0]!.downloads).toEqualTypeOf<number | undefined>()
expectTypeOf(access.present('folder', folder)).toEqualTypeOf<{ id?: number, name?: string } | null>()
// @ts-expect-error rows of another resource
access.present('file', [note])
// @ts-expect-error the action of another resource
access.present('file', [file], { answers: ['open'] })
// @ts-expect-error the action of another resource
access.present('file', [file], { readAction: 'open' })

access.can('update', 'file', fetched)
access[flag ? 'can' : 'canSome']('read', 'file')
access.can<'file'>('update', 'file', file)
access.can('create', 'file', draft)
access.check('create', 'file', { status: 'draft', tags: ['a'] })
access.canWrite('create', 'file', draft, 'folder.name')
access.canRead('file', file, anyText)
// @ts-expect-error unknown field
access.canRead('file', file, 'nmae')
// @ts-expect-error a draft, for another action
access.can('update', 'file', draft)
// @ts-expect-error a draft, for what may be another action
access.can(flag ? 'create' : 'update', 'file', draft)
// @ts-expect-error a masked row
access.can('update', 'file', masked)
// @ts-expect-error a masked row
access.canWrite('update', 'file', row, 'name')
// @ts-expect-error a field of another type
access.can('create', 'file', { status: 'gone' })
// @ts-expect-error a record of another resource
access.can('create', 'file', note)
// @ts-expect-error a record of another resource, all of whose fields a file has too
access.can('create', 'file', folder)

declare const state: AccessState<Types>
state.can('update', 'file', fetched)
state.can('update', 'file', masked)
state.check('update', 'file', rowRef)
state.cannot('create', 'file', { status: 'draft' })
state.canRead('file', row, 'name')
state.canWrite('update', 'file', rowRef, 'name')
state.canWrite('create', 'file', draft, anyText)
expectTypeOf(state.can.file(row).update).toEqualTypeOf<boolean>()
expectTypeOf(state.can.file(rowRef.value).update).toEqualTypeOf<boolean>()
expectTypeOf(state.can.file(draft)).toEqualTypeOf<{ readonly create: boolean }>()
// @ts-expect-error a record of another resource
state.can('update', 'file', folder)
// @ts-expect-error a masked record of another resource
state.can.file(maskedNote)
// @ts-expect-error a record of another resource
state.can.file(folder)
// @ts-expect-error a record of another resource
state.canRead('file', note, 'name')
// @ts-expect-error unknown field
state.canWrite('update', 'file', row, 'nmae')
// @ts-expect-error not a record
state.can('update', 'file', true)

// A check that wraps another, as `authorize` does

declare function enforce<R extends Resource<Types>, A extends Action<R, Types> = Action<R, Types>, const Row = never>(
  action: A,
  resource: R,
  ...rest: [record?: CheckedRecord<R, A, Row, Types> | null, options?: { changes?: unknown }]
): void

enforce('create', 'file', draft, { changes: draft })
enforce('create', 'file', { status: 'draft' })
enforce('update', 'file', flag ? fetched : undefined)
// @ts-expect-error a draft, for another action
enforce('update', 'file', draft)
// @ts-expect-error a record of another resource
enforce('create', 'file', note)

export function ask<R extends Resource<Types>>(action: Action<R, Types>, resource: R, record: RecordOf<R, Types>) {
  enforce(action, resource, record)
  return access.can(action, resource, record) && state.can(action, resource, record)
}

// Changes

const files = pgTable('files', {
  name: text().notNull(),
  seats: integer(),
  at: timestamp(),
  place: jsonb().$type<{ city: string, street: string }>(),
})
declare const db: PgDatabase<PgQueryResultHKT>
declare const changes: MaskedChanges<typeof files.$inferSelect & { _can: object }>
db.update(files).set(changes)
expectTypeOf(changes).not.toHaveProperty('_can')
