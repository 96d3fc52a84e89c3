import { isText, kindName, refuse } from '../../core/internal'
import { createEvents } from './events'
import type { ID, PermissionRegistration, PermissionRegistry, PermissionTicket, PermissionValue } from './types'

export type Parts = readonly [role: string, action: string, subject: string]

export const GRANTS: unique symbol = Symbol('nuxt-can.vuetify')

/** The registry by role, action and subject. An id cannot tell role `a.b` from role `a` with action `b.c`. */
export interface Grants {
  get: (parts: Parts) => PermissionValue | undefined
  set: (parts: Parts, value: PermissionValue) => void
  list: () => Parts[]
}

interface Entry {
  readonly id: ID
  value: PermissionValue
  index: number
  /** Each reading of the id that was declared, by `keyOf`. There is nearly always one. */
  readonly readings: Map<string, { parts: Parts, value: PermissionValue }>
}

export const isId = (id: unknown): id is ID => isText(id) || Number.isFinite(id)

const keyOf = ([role, action]: Parts): string => `${role.length} ${action.length}`

// Frozen, because an edit to a copy would look like a revocation and be none.
const ticketOf = ({ id, value, index }: Entry): PermissionTicket => Object.freeze({ id, value, index })

function readingOf(given: PermissionRegistration): [ID, Parts | undefined] {
  const { id, role, action, subject } = { ...given } as Record<string, unknown>
  if (id === undefined && isId(role) && isText(action) && isText(subject)) {
    return [`${role}.${action}.${subject}`, [String(role), action, subject]]
  }
  if (!isId(id)) {
    refuse(
      'invalid-rule',
      'register',
      `expected { id: 'role.action.subject', value } or { role, action, subject, value }, `
      + `but the id is ${kindName(id)}.`,
    )
  }
  return [id, /^([^.]*)\.([^.]*)\.(.*)$/s.exec(String(id))?.slice(1) as Parts | undefined]
}

export function createRegistry(): PermissionRegistry & { [GRANTS]: Grants } {
  const { track, changed, on, off, offAll, emit, batch } = createEvents()
  const byId = new Map<ID, Entry>()
  const order: Entry[] = []
  function read<T>(value: T): T {
    track()
    return value
  }

  function put(id: ID, parts: Parts | undefined, value: PermissionValue): PermissionTicket {
    const known = byId.get(id)
    const entry = known ?? { id, value, index: order.length, readings: new Map() }
    if (!known) {
      order[entry.index] = entry
      byId.set(id, entry)
    }
    entry.value = value
    if (parts) entry.readings.set(keyOf(parts), { parts, value })
    return announce(known ? 'update:ticket' : 'register:ticket', entry)
  }

  function announce(event: string, entry: Entry): PermissionTicket {
    const ticket = ticketOf(entry)
    changed(event, ticket)
    return ticket
  }

  function register(registration: PermissionRegistration): PermissionTicket {
    const [id, parts] = readingOf(registration)
    const known = byId.get(id)
    const newReading = !('id' in registration) && !known?.readings.has(keyOf(parts!))
    if (!known || newReading) return put(id, parts, registration.value ?? false)
    console.warn(`[nuxt-can] The permission "${id}" exists already, and keeps its value. To replace it, use upsert().`)
    return ticketOf(known)
  }

  function renumber(from: number): void {
    for (let i = from; i < order.length; i++) order[i]!.index = i
  }

  function unregister(id: ID): void {
    const entry = byId.get(id)
    if (!entry) return
    byId.delete(id)
    order.splice(entry.index, 1)
    renumber(entry.index)
    announce('unregister:ticket', entry)
  }

  function clear(): void {
    byId.clear()
    order.length = 0
    changed('clear:registry')
  }

  return {
    get size() {
      return read(order).length
    },
    get: id => read(byId).has(id) ? ticketOf(byId.get(id)!) : undefined,
    has: id => read(byId).has(id),
    keys: () => read(order).map(entry => entry.id),
    values: () => read(order).map(ticketOf),
    entries: () => read(order).map(entry => [entry.id, ticketOf(entry)]),
    register,
    upsert(id, changes = {}) {
      const entry = byId.get(id)
      if (!entry) return register({ id, value: changes.value })
      if ('value' in changes) {
        for (const holder of [entry, ...entry.readings.values()]) holder.value = changes.value ?? false
      }
      return announce('update:ticket', entry)
    },
    unregister,
    onboard: registrations => batch(() => registrations.map(register)),
    offboard: ids => batch(() => ids.forEach(unregister)),
    clear,
    dispose() {
      offAll()
      clear()
    },
    move(id, toIndex) {
      const entry = byId.get(id)
      if (!entry) return undefined
      order.splice(entry.index, 1)
      order.splice(Math.max(0, toIndex), 0, entry)
      renumber(0)
      return announce('update:ticket', entry)
    },
    seek(direction = 'first', from, predicate = () => true) {
      const last = read(order).length - 1
      const step = direction === 'last' ? -1 : 1
      for (let i = Math.max(0, Math.min(last, from ?? (step < 0 ? last : 0))); order[i]; i += step) {
        const ticket = ticketOf(order[i]!)
        if (predicate(ticket)) return ticket
      }
    },
    on,
    off,
    emit,
    batch,
    [GRANTS]: {
      get: parts => read(byId).get(parts.join('.'))?.readings.get(keyOf(parts))?.value,
      set: (parts, value) => void put(parts.join('.'), parts, value),
      list: () => read(order).flatMap(entry => Array.from(entry.readings.values(), reading => reading.parts)),
    },
  }
}
