import { didYouMean } from '../../core/internal'
import { attributeEntries, toJson } from '../base/data'
import { ValidationError } from '../base/errors'
import { expectAssignment, expectId, expectRevocation, idAsText } from '../base/ids'
import { heirsOf, rolesBeforeDelete, rolesBeforeSave } from './lineage'
import { withTimeout } from '../base/timeout'
import type { Adapter, Attributes, Id, IdOf, Invalidation, Policy, Role, ScopedRole, ValidationIssue } from '../types'
import { validatePolicy, validateRoleAmong } from './validate'

/**
 * Reads and changes the store, and drops the caches that a change affects. It checks nobody's
 * right to do so. Bad input rejects with a `ValidationError`, and nothing is stored.
 */
export interface EngineAdmin<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
> {
  listPolicies(): Promise<Policy<TAction, TResource, TRole>[]>
  getPolicy(id: Id): Promise<Policy<TAction, TResource, TRole> | null>
  /** Creates or replaces. */
  savePolicy(policy: Policy): Promise<void>
  deletePolicy(id: Id): Promise<void>
  listRoles(): Promise<Role<TAction, TResource, TRole, TScope>[]>
  getRole(id: Id): Promise<Role<TAction, TResource, TRole, TScope> | null>
  /** Creates or replaces. Its parents must be stored already. */
  saveRole(role: Role): Promise<void>
  /** Also removes its assignments. It is refused while another role inherits this one. */
  deleteRole(id: Id): Promise<void>
  /**
   * Idempotent. The role must be stored.
   * With the scope left out, it counts in every scope; an undefined one is refused.
   */
  assignRole(subjectId: Id, roleId: IdOf<TRole>, scope?: IdOf<TScope>): Promise<void>
  /** Without a scope, removes the role in every scope. */
  revokeRole(subjectId: Id, roleId: IdOf<TRole>, scope?: IdOf<TScope>): Promise<void>
  /** The roles assigned without a scope. */
  listSubjectRoles(subjectId: Id): Promise<TRole[]>
  listSubjectScopedRoles(subjectId: Id): Promise<ScopedRole<TRole, TScope>[]>
  /** Merges by top-level key. Set a key to null to clear it. */
  setAttributes(subjectId: Id, attributes: Attributes): Promise<void>
  getAttributes(subjectId: Id): Promise<Attributes>
}

/** Milliseconds after which a role change that hangs no longer holds up the next. */
const MAX_TURN = 30_000

/** What is stored is what was checked, whatever the caller does to its object while the write waits. */
const detached = <T>(data: T, name: string): T => JSON.parse(toJson(data, name))

type Assignment = [subjectId: string, roleId: string, scope?: string]

const textOf = (id: unknown, name: string): string => expectId(idAsText(id), name)

function invalidInput(what: string, issue: Omit<ValidationIssue, 'type'>): ValidationError {
  return new ValidationError('invalid-input', what, [{ type: 'error', ...issue }])
}

export function createAdmin(adapter: Adapter, invalidate: (change: Invalidation) => Promise<void>): EngineAdmin {
  /** A write that failed may have reached the store all the same, so caches are dropped either way. */
  async function write(change: Invalidation, work: () => Promise<void>): Promise<void> {
    try {
      await work()
    }
    finally {
      await invalidate(change)
    }
  }

  // Role changes take turns, or two that are each valid could close a cycle.
  let turn: Promise<unknown> = Promise.resolve()
  function inTurn(work: () => Promise<void>): Promise<void> {
    const done = turn.then(work)
    turn = withTimeout(done, MAX_TURN, () => new Error('The turn is over.')).catch(() => {})
    return done
  }

  async function unknownRole(id: string): Promise<never> {
    const storedIds = (await adapter.listRoles()).map(role => role.id)
    const message = `There is no role "${id}".${didYouMean(id, storedIds)} Save it before you assign it.`
    const issue: ValidationIssue = { type: 'error', code: 'UNKNOWN_ROLE', message, path: 'roleId' }
    throw new ValidationError('unknown-role', 'The assignment', [issue])
  }

  return {
    listPolicies: async () => adapter.listPolicies(),
    getPolicy: async id => adapter.getPolicy(textOf(id, 'id')),
    listRoles: async () => adapter.listRoles(),
    getRole: async id => adapter.getRole(textOf(id, 'id')),
    listSubjectRoles: async id => adapter.getSubjectRoles(textOf(id, 'subjectId')),
    listSubjectScopedRoles: async id => adapter.getSubjectScopedRoles?.(textOf(id, 'subjectId')) ?? [],
    getAttributes: async id => adapter.getSubjectAttributes(textOf(id, 'subjectId')),

    async savePolicy(given) {
      const { valid, issues } = validatePolicy(given)
      if (!valid) throw new ValidationError('invalid-policy', 'The policy', issues)
      const policy = detached(given, 'policy')
      await write({ kind: 'policies' }, () => adapter.savePolicy(policy))
    },

    async deletePolicy(given) {
      const id = textOf(given, 'id')
      await write({ kind: 'policies' }, () => adapter.deletePolicy(id))
    },

    saveRole: given => inTurn(async () => {
      const { valid, issues } = validateRoleAmong(given, await rolesBeforeSave(adapter, given))
      if (!valid) throw new ValidationError('invalid-role', 'The role', issues)
      const role = detached(given, 'role')
      await write({ kind: 'all' }, () => adapter.saveRole(role))
    }),

    deleteRole: given => inTurn(async () => {
      const id = textOf(given, 'id')
      // Rewriting the heirs instead could undo what another server does to them meanwhile.
      const stored = await rolesBeforeDelete(adapter, id)
      const isStored = stored.some(role => role.id === id)
      const heirs = isStored ? heirsOf(id, stored) : ''
      if (heirs) {
        const message = `Role "${id}" is inherited by ${heirs}. Save them without it, or delete them, first.`
        throw invalidInput('The deletion', { code: 'ROLE_INHERITED', message, path: 'id' })
      }
      await write({ kind: 'all' }, () => adapter.deleteRole(id))
    }),

    async assignRole(...given) {
      const [id, roleId, ...scope] = given.map(idAsText) as Assignment
      expectAssignment(id, roleId, ...scope)
      if (scope.length && !adapter.getSubjectScopedRoles) {
        const message = 'This adapter has no getSubjectScopedRoles, so it cannot keep a role to one scope.'
        throw invalidInput('The assignment', { code: 'INVALID_SCOPE', path: 'scope', message })
      }
      if (!await adapter.getRole(roleId)) await unknownRole(roleId)
      await write({ kind: 'subject', id }, async () => {
        await adapter.assignRole(id, roleId, ...scope)
        // If the role was deleted meanwhile, this assignment would wait for the next role with its id.
        if (await adapter.getRole(roleId)) return
        await adapter.revokeRole(id, roleId)
        await unknownRole(roleId)
      })
    },

    async revokeRole(...given) {
      const [id, roleId, scope] = given.map(idAsText) as Assignment
      expectRevocation(id, roleId, scope)
      await write({ kind: 'subject', id }, () => adapter.revokeRole(id, roleId, scope))
    },

    async setAttributes(subjectId, given) {
      const id = textOf(subjectId, 'subjectId')
      const attributes = Object.fromEntries(attributeEntries(given).map(([name, json]) => [name, JSON.parse(json)]))
      await write({ kind: 'subject', id }, () => adapter.setSubjectAttributes(id, attributes))
    },
  }
}
