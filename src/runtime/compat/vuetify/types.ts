import type { App } from 'vue'
import type { Loose } from '../loose'

export type ID = string | number

/** Only `true` grants, as the value or from the function. */
export type PermissionValue = boolean | ((context: Loose) => boolean)

export interface PermissionTicket {
  /** `role.action.subject` */
  readonly id: ID
  readonly value: PermissionValue
  readonly index: number
}

/** An id is split at its first two dots. Where a role or an action has a dot of its own, give the three parts. */
export type PermissionRegistration
  = { value?: PermissionValue } & ({ id: ID } | { role: ID, action: string, subject: string })

export interface RegistryEvents<Ticket> {
  'register:ticket': Ticket
  'unregister:ticket': Ticket
  'update:ticket': Ticket
  'clear:registry': undefined
}

type EventName = keyof RegistryEvents<unknown> | (string & {})
type Payload<Ticket, K> = K extends keyof RegistryEvents<Ticket> ? RegistryEvents<Ticket>[K] : unknown

/** Every read is reactive. */
export interface PermissionRegistry<Ticket extends PermissionTicket = PermissionTicket> {
  readonly size: number
  get: (id: ID) => Ticket | undefined
  /** Whether the id exists, whatever its value. */
  has: (id: ID) => boolean
  keys: () => ID[]
  values: () => Ticket[]
  entries: () => [ID, Ticket][]
  /** Keeps an id that exists, and warns. */
  register: (registration: PermissionRegistration) => Ticket
  /** Replaces the value of an id, or registers it. */
  upsert: (id: ID, changes?: { value?: PermissionValue }) => Ticket
  unregister: (id: ID) => void
  /** `register` for each, in one batch. */
  onboard: (registrations: readonly PermissionRegistration[]) => Ticket[]
  /** `unregister` for each, in one batch. */
  offboard: (ids: readonly ID[]) => void
  clear: () => void
  /** Removes every listener and every ticket. */
  dispose: () => void
  move: (id: ID, toIndex: number) => Ticket | undefined
  /** The first ticket that passes, searching forwards or backwards from an index. */
  seek: (direction?: 'first' | 'last', from?: number, predicate?: (ticket: Ticket) => boolean) => Ticket | undefined
  on: <K extends EventName>(event: K, listener: (data: Payload<Ticket, K>) => void) => void
  off: <K extends EventName>(event: K, listener: (data: Payload<Ticket, K>) => void) => void
  emit: <K extends EventName>(event: K, data: Payload<Ticket, K>) => void
  /** Holds back events and reactive updates until the function returns. */
  batch: <R>(run: () => R) => R
}

export interface PermissionContext<Ticket extends PermissionTicket = PermissionTicket>
  extends PermissionRegistry<Ticket> {
  can: (role: ID, action: string, subject: string, context?: Loose) => boolean
}

/** What an instance of a `PermissionAdapter` has. */
export interface AdapterLike {
  can<Ticket extends PermissionTicket>(
    role: ID,
    action: string,
    subject: string,
    context: Loose,
    permissions: PermissionContext<Ticket>,
  ): boolean
}

type Names = string | readonly string[]

export interface PermissionOptions {
  /** Answers `can` in place of the lookup. */
  adapter?: AdapterLike
  /** It changes nothing: a registry is always reactive. */
  reactive?: boolean
  /** For each role, `[actions, subjects, condition = true]`. The last duplicate wins. */
  permissions?: Readonly<Record<ID, readonly (readonly [
    actions: Names,
    subjects: Names,
    condition?: PermissionValue,
  ])[]>>
}

export interface PermissionContextOptions extends PermissionOptions {
  /**
   * The key that `usePermissions` injects.
   * @default 'v0:permissions'
   */
  namespace?: string
}

export type ContextTrinity<Context> = readonly [
  use: () => Context,
  provide: (context?: Context, app?: App) => Context,
  context: Context,
]
