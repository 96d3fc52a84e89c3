import { onBeforeMount, shallowRef } from 'vue'
import type { App, ComponentInternalInstance } from 'vue'
import { currentComponent, followVapor } from './current'
import { awaitsSetup, hydratingAround, lateBelow, stageOf, topOf } from './stages'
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
  /** By the top of their tree. Found at the first question, so a page whose permissions never change does not look. */
  const late = new WeakMap<TreeNode, TreeNode[]>()
  /** Those that have been seen hydrating since the last microtask. */
  const seen = new Set<TreeNode>()
  /** Those whose hydration threw, and so never ends. They must not keep the page at the server's answers. */
  const failed = new WeakSet<TreeNode>()
  const inSetup = new WeakSet<TreeNode>()
  const hydrationsEnded = shallowRef(0)
  const setupsEnded = shallowRef(0)

  followVapor()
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

  const isOver = (component: TreeNode): boolean => stageOf(component) === 'none' || failed.has(component)

  /** Each component that has hydrated makes way for the late ones inside it. */
  function lateNear(current: TreeNode | undefined): TreeNode[] {
    const top = current ? topOf(current) : root
    if (!top) return []
    let components = late.get(top) ?? [top]
    if (components.some(isOver)) components = components.flatMap(each => isOver(each) ? lateBelow(each) : each)
    late.set(top, components)
    return components
  }

  function findHydrating(): TreeNode | undefined {
    const current = currentComponent()
    const around = hydratingAround(current)
    if (around && !failed.has(around)) return around
    // In a slot, the current component is the one that wrote it, and not the one that is rendering it.
    return lateNear(current).find(component => stageOf(component) === 'running' && !failed.has(component))
  }

  function end(): void {
    for (const component of seen) {
      if (stageOf(component) === 'running') failed.add(component)
    }
    seen.clear()
    hydrationsEnded.value++
  }

  function endSoon(component: TreeNode): void {
    if (!seen.size) queueMicrotask(end)
    seen.add(component)
  }

  /** Mounting ends with the `mounted` hooks, which are no part of hydration. */
  const isFirstPass = (): boolean => isMounting && !currentComponent()?.root?.isMounted

  return {
    isRunning() {
      const hydrating = isFirstPass() ? {} : findHydrating()
      if (!hydrating) return false
      void hydrationsEnded.value
      endSoon(hydrating)
      return true
    },
    isSettingUp: () => isFirstPass() || !!findHydrating() || lateNear(undefined).some(awaitsSetup),
    renewAfterSetup(isNeeded) {
      void setupsEnded.value
      const current = currentComponent()
      if (!current || current.isMounted || inSetup.has(current)) return
      inSetup.add(current)
      onBeforeMount(() => {
        if (!current.asyncDep || stageOf(current) !== 'running' || !isNeeded()) return
        endSoon(current)
        setupsEnded.value++
      }, current as ComponentInternalInstance)
    },
  }
}
