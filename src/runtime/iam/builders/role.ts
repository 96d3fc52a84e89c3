import { refuse } from '../../core/internal'
import type { Attributes, Pattern, Permission, Role, Schema } from '../types'
import { expectScopes } from './scope'
import { When } from './when'
import type { WhenCallback } from './when'

type RoleOf<S extends Schema> = Role<S['action'], S['resource'], S['role'], S['scope']>
type Actions<S extends Schema> = Pattern<S['action']>
type Resources<S extends Schema> = Pattern<S['resource']>

export class RoleBuilder<S extends Schema = Schema> {
  #role: Omit<RoleOf<S>, 'permissions'>
  readonly #permissions: Permission[] = []

  constructor(id: string) {
    this.#role = { id, name: id }
  }

  #set(fields: Partial<RoleOf<S>>): this {
    this.#role = { ...this.#role, ...fields }
    return this
  }

  #add(permissions: Permission[]): this {
    for (const permission of permissions) this.#permissions.push(permission)
    return this
  }

  /** An argument too many was meant as a limit, and dropping it would widen the grant. */
  #expectAtMost(most: number, given: readonly unknown[], method: string): void {
    if (given.length <= most) return
    refuse(
      'invalid-rule',
      `role "${this.#role.id}", ${method}()`,
      `got ${given.length} arguments, but takes ${most}. `
      + 'For more limits, write the permission as an object with scope, conditions, readMask or writeMask.',
    )
  }

  /** The default is the id. */
  name(name: string): this {
    return this.#set({ name })
  }

  desc(description: string): this {
    return this.#set({ description })
  }

  /** Adds roles whose permissions this one has too. */
  inherits(...roles: S['role'][]): this {
    return this.#set({ inherits: [...this.#role.inherits ?? [], ...roles] })
  }

  /** Limits all that the role grants, inherited permissions included, to one scope. */
  scope(scope: S['scope']): this {
    expectScopes([scope], `role "${this.#role.id}", scope()`)
    return this.#set({ scope })
  }

  meta(metadata: Attributes): this {
    return this.#set({ metadata })
  }

  /** For every scope, leave the scope out: an undefined one is refused. */
  grant(...given: [action: Actions<S>, resource: Resources<S>, scope?: S['scope']]): this {
    this.#expectAtMost(3, given, 'grant')
    const [action, resource, scope] = given
    const hasScope = given.length === 3
    return hasScope ? this.grantScoped(scope!, action, resource) : this.#add([{ action, resource }])
  }

  grantScoped(...given: [scope: S['scope'], action: Actions<S>, resource: Resources<S>]): this {
    this.#expectAtMost(3, given, 'grantScoped')
    const [scope, action, resource] = given
    expectScopes([scope], `role "${this.#role.id}", grant of ${action} on ${resource}`)
    return this.#add([{ action, resource, scope }])
  }

  /** Grants only when all of the conditions hold. */
  grantWhen<const R extends Resources<S>>(
    ...given: [action: Actions<S>, resource: R, callback: WhenCallback<S, R>]
  ): this {
    this.#expectAtMost(3, given, 'grantWhen')
    const [action, resource, callback] = given
    return this.#add([{ action, resource, conditions: When.collect('all', callback) }])
  }

  /** Grants every action. */
  grantAll(...given: [resource: Resources<S>]): this {
    this.#expectAtMost(1, given, 'grantAll')
    const [resource] = given
    return this.#add([{ action: '*', resource }])
  }

  grantRead(...resources: Resources<S>[]): this {
    return this.#add(resources.map(resource => ({ action: 'read', resource })))
  }

  /** Grants `create`, `read`, `update` and `delete`. */
  grantCRUD(...given: [resource: Resources<S>]): this {
    this.#expectAtMost(1, given, 'grantCRUD')
    const [resource] = given
    return this.#add(['create', 'read', 'update', 'delete'].map(action => ({ action, resource })))
  }

  build(): RoleOf<S> {
    return { ...this.#role, permissions: [...this.#permissions] as RoleOf<S>['permissions'] }
  }
}

/** Starts a role, which grants permissions. */
export const defineRole = (id: string): RoleBuilder => new RoleBuilder(id)
