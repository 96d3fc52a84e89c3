import { getCurrentInstance, onBeforeMount, shallowRef } from 'vue'
import type { App } from 'vue'
import { awaitsSetup, isUnhydrated, lateBelow, stageOf } from './stages'
import type { TreeNode } from './stages'

/** Follows the hydration of one app, which a lazy or an async component can put off for any time. */
export interface Hydration {
  /** Whether the caller is part of a component's hydration. If so, it is run again once that is over. */
  isRunning: () => boolean
  /** Whether setup code that also ran on the server may still be running. */
  isSettingUp: () => boolean
  /** Has a `computed` that calls this evaluated anew for the first render of a component with an async setup. */
  renewAfterSetup: (isNeeded: () => boolean) => void
}

export function trackHydration(app: App): Hydration {
  let isMounting = false
  let root: TreeNode | undefined
  /** Found at the first question, so a page whose permissions never change does not look. */
  let late: TreeNode[] | undefined
  const hydrationsEnded = shallowRef(0)
  const setupsEnded = shallowRef(0)
  const inSetup = new WeakSet<object>()
  let isEndDue = false

  const { mount } = app
  app.mount = (...args) => {
    isMounting = true
    try {
      const mounted = mount(...args)
      root = mounted?.$ as TreeNode | undefined
      return mounted
    }
    finally {
      isMounting = false
    }
  }

  /** Each component that is done makes way for the late ones inside it. */
  function lateComponents(isDone = (component: TreeNode) => stageOf(component, true) === 'none'): TreeNode[] {
    if (!root) return []
    late ??= lateBelow(root)
    if (late.some(isDone)) late = late.flatMap(component => isDone(component) ? lateBelow(component) : component)
    return late
  }

  function end(): void {
    isEndDue = false
    // One that is still running has thrown, and must not keep the page at the server's answers.
    lateComponents(component => stageOf(component, true) !== 'waiting')
    hydrationsEnded.value++
  }

  function scheduleEnd(): void {
    if (!isEndDue) queueMicrotask(end)
    isEndDue = true
  }

  function isHydrating(): boolean {
    const current = getCurrentInstance()
    // Mounting ends with the `mounted` hooks.
    if (isMounting) return !current?.root.isMounted
    if (current && isUnhydrated(current as TreeNode) && awaitsSetup(current as TreeNode)) return true
    // Not the current component, which in a slot is the one that wrote it.
    return lateComponents().some(component => stageOf(component, true) === 'running')
  }

  return {
    isRunning() {
      if (!isHydrating()) return false
      void hydrationsEnded.value
      scheduleEnd()
      return true
    },
    isSettingUp: () => isHydrating() || lateComponents().some(awaitsSetup),
    renewAfterSetup(isNeeded) {
      void setupsEnded.value
      const current = getCurrentInstance()
      if (!current || !isUnhydrated(current as TreeNode) || inSetup.has(current)) return
      inSetup.add(current)
      onBeforeMount(() => {
        if (!(current as TreeNode).asyncDep || !isNeeded()) return
        scheduleEnd()
        setupsEnded.value++
      }, current)
    },
  }
}
