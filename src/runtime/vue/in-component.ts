import { useSlots } from 'vue'

/** Vapor shows no instance, but `useSlots` throws without one. A plugin has an injection context too. */
export function isInComponent(): boolean {
  try {
    return !!useSlots()
  }
  catch {
    return false
  }
}
