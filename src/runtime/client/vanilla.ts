import { AccessError } from '../core'
import { refuse } from '../core/internal'
import { deciderOf, isSnapshot } from '../display/sources'
import { allowedActions } from './actions'
import { createPermissionChecker } from './checker'
import type { Ask, ClientPermissions, PermissionChecker } from './checker'

export type { ClientPermissions } from './checker'

type Listener = (permissions: ClientPermissions) => void

/** One user's permissions, for display. It is for a browser: on a server, make one for each request. */
export class AccessClient<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> {
  // Not #private, which would fail behind the proxy of a store.
  private checker: PermissionChecker
  private readonly listeners = new Set<Listener>()

  constructor(permissions?: ClientPermissions | null) {
    this.checker = createPermissionChecker(permissions)
  }

  /** Rejects unless the answer is a success that holds a map or a snapshot. */
  static async fromServer<
    TAction extends string = string,
    TResource extends string = string,
    TScope extends string = string,
  >(
    url: string | URL,
    init?: RequestInit,
  ): Promise<AccessClient<TAction, TResource, TScope>> {
    const response = await fetch(url, init)
    if (!response.ok) {
      const message = `The permissions could not be loaded: the server answered ${response.status}.`
      throw new AccessError('invalid-source', message)
    }
    const permissions: ClientPermissions = await response.json()
    if (permissions === null) throw new AccessError('invalid-source', 'The server answered null for the permissions.')
    // It throws on what is no source, where the constructor only logs.
    deciderOf(permissions)
    return new AccessClient(permissions)
  }

  get permissions(): ClientPermissions {
    return this.checker.permissions
  }

  readonly can: Ask<TAction, TResource, TScope> = (...question) => this.checker.can(...question)
  readonly cannot: Ask<TAction, TResource, TScope> = (...question) => this.checker.cannot(...question)

  update(permissions: ClientPermissions | null | undefined): void {
    this.checker = createPermissionChecker(permissions)
    for (const listener of [...this.listeners]) {
      try {
        listener(this.permissions)
      }
      catch (error) {
        console.error('[nuxt-can] A listener of AccessClient failed:', error)
      }
    }
  }

  /** Adds a map's answers to those that are there, and replaces those with the same key. */
  merge(map: Readonly<Partial<Record<string, boolean>>>): void {
    const { permissions } = this
    if (isSnapshot(permissions) || isSnapshot(map)) {
      refuse('invalid-source', 'AccessClient.merge()', 'a snapshot cannot be merged. Give the new one to update().')
    }
    this.update({ ...permissions, ...map })
  }

  /** Gives the function that ends the subscription. */
  subscribe(listener: Listener): () => void {
    this.listeners.add(listener)
    return () => void this.listeners.delete(listener)
  }

  /** What is allowed on the resource or on one of its records, in any scope that a map has. */
  allowedActions(resource: TResource): TAction[] {
    return allowedActions(this.checker, resource) as TAction[]
  }

  hasAnyOn(resource: TResource): boolean {
    return this.allowedActions(resource).length > 0
  }
}
