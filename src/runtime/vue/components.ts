import { defineComponent, getCurrentInstance } from 'vue'
import type { ComponentInternalInstance } from 'vue'
import { providedTo, useAccess } from './injection'
import type { Gate } from './types'

type Cannot = (action: unknown, resource: unknown, target?: unknown, scope?: unknown) => boolean

function createGate(name: string, showsWhenRefused: boolean): Gate {
  return defineComponent({
    name,
    props: ['action', 'resource', 'record', 'resourceId', 'scope'],
    setup(props, { slots }) {
      const instance = getCurrentInstance()!
      // Inside a slot, ask the component that wrote the tag, as a `v-can` beside it does.
      const cannot = (providedTo((instance.vnode as { ctx?: ComponentInternalInstance }).ctx) ?? useAccess()).cannot as Cannot
      return () => {
        const { action, resource, scope } = props
        // `:record="post"` while `post` is undefined is a record that has not loaded, not an absent one.
        const target = 'record' in (instance.vnode.props ?? {}) ? props.record ?? null : props.resourceId
        const refused = target === undefined && scope == null ? cannot(action, resource) : cannot(action, resource, target, scope)
        return slots[refused === showsWhenRefused ? 'default' : 'fallback']?.()
      }
    },
  }) as unknown as Gate
}

/** Renders its slot when the action is allowed, and its `fallback` slot when not. */
export const Can: Gate = /* @__PURE__ */ createGate('Can', false)

/** Renders its slot when the action is refused, and its `fallback` slot when not. */
export const Cannot: Gate = /* @__PURE__ */ createGate('Cannot', true)
