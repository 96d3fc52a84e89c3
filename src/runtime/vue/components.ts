import { defineComponent, getCurrentInstance } from 'vue'
import type { Component, ComponentInternalInstance } from 'vue'
import type { LooseAsk } from '../display/questions'
import { providedTo, useAccess } from './injection'
import type { Gate } from './types'

/** The slot to render for each answer. */
type SlotNames = Record<'allowed' | 'refused', 'default' | 'fallback'>

function createGate(name: string, slotNames: SlotNames): Component {
  return defineComponent({
    name,
    props: ['action', 'resource', 'record', 'resourceId', 'scope'],
    setup(props, { slots }) {
      const instance = getCurrentInstance()!
      // Inside a slot, ask the component that wrote the tag, as a `v-can` beside it does.
      const author = (instance.vnode as { ctx?: ComponentInternalInstance }).ctx
      const cannot = (providedTo(author) ?? useAccess()).cannot as LooseAsk<boolean>

      function isRefused(): boolean {
        const { action, resource, scope } = props
        // `:record="post"` while `post` is undefined is a record that has not loaded, not an absent one.
        const hasRecord = 'record' in (instance.vnode.props ?? {})
        const target = hasRecord ? props.record ?? null : props.resourceId
        return target === undefined && scope == null ? cannot(action, resource) : cannot(action, resource, target, scope)
      }

      return () => slots[isRefused() ? slotNames.refused : slotNames.allowed]?.()
    },
  })
}

/** Renders its slot when the action is allowed, and its `fallback` slot when not. */
export const Can = /* @__PURE__ */ createGate('Can', { allowed: 'default', refused: 'fallback' }) as Gate

/** Renders its slot when the action is refused, and its `fallback` slot when not. */
export const Cannot = /* @__PURE__ */ createGate('Cannot', { allowed: 'fallback', refused: 'default' }) as Gate
