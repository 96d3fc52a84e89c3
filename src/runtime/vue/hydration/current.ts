import { getCurrentInstance, version } from 'vue'
import type { TreeNode } from './stages'

type Setter = (component: TreeNode | null) => void

let inVapor: TreeNode | undefined

const follow: Setter = component => inVapor = component?.vapor ? component : undefined

/** Vapor shows its components to nobody but other copies of Vue, through this list. Vue 3.5 has no Vapor. */
export function followVapor(): void {
  const setters = (globalThis as { __VUE_INSTANCE_SETTERS__?: Setter[] }).__VUE_INSTANCE_SETTERS__
  if (!version.startsWith('3.5.') && !setters?.includes(follow)) setters?.push(follow)
}

/** The component that is being set up or rendered, in either of Vue's modes. */
export function currentComponent(): TreeNode | undefined {
  return inVapor ?? getCurrentInstance() as TreeNode | null ?? undefined
}
