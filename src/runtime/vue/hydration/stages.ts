// Vue does not say when a component hydrates, so this reads it from the component tree, in both of Vue's modes.
// test/vue/hydration.test.ts and the Vapor rows of the install matrix hold what it rests on.
import { isList } from '../../core/internal'

/** The parts that are read of a component or a virtual node. */
export interface TreeNode {
  /** Only a component has one. */
  uid?: number
  type?: { __asyncLoader?: unknown, __vapor?: boolean }
  parent?: TreeNode | null
  root?: TreeNode
  isMounted?: boolean
  isUnmounted?: boolean
  asyncDep?: unknown
  asyncResolved?: boolean
  /** The `beforeUpdate` hooks. Vue gives one to an async component that is in the server's HTML. */
  bu?: unknown
  vnode?: TreeNode
  subTree?: TreeNode | null

  el?: unknown
  component?: TreeNode | null
  suspense?: { activeBranch: unknown, pendingBranch: unknown } | null
  children?: unknown

  vapor?: boolean
  block?: { nodes?: unknown, anchor?: Node } | null
  /** The server's HTML, while a Vapor component awaits its setup. */
  pendingBlock?: unknown
}

/** A component that is in the server's HTML waits to hydrate, and then runs through it without a pause. */
export type Stage = 'waiting' | 'running' | 'none'

export const awaitsSetup = (component: TreeNode): boolean => !!component.asyncDep && !component.asyncResolved

/** A virtual node has its element before it mounts only if that came from the server. */
function hasServerHtml(component: TreeNode): boolean {
  return component.vapor ? !!component.pendingBlock : !component.isMounted && !!component.vnode?.el
}

function stageOfWrapper({ subTree, bu }: TreeNode): Stage {
  if (subTree?.component) return 'none'
  // A Vapor component joins the tree only after it has rendered.
  if (subTree?.type?.__vapor) return bu ? 'running' : 'none'
  return 'waiting'
}

/** It is empty while it hydrates. One that loads in the browser is too, but has its anchor in the page. */
function stageOfVaporWrapper({ block, isMounted }: TreeNode): Stage {
  const isEmpty = isList(block?.nodes) && !block.nodes.length
  return isMounted && isEmpty && !block?.anchor?.parentNode ? 'running' : 'none'
}

export function stageOf(component: TreeNode): Stage {
  if (component.isUnmounted) return 'none'
  if (hasServerHtml(component)) return awaitsSetup(component) ? 'waiting' : 'running'
  if (!component.type?.__asyncLoader) return 'none'
  return component.vapor ? stageOfVaporWrapper(component) : stageOfWrapper(component)
}

/** The component that is hydrating, if that is this one or one that is mounting it. */
export function hydratingAround(component: TreeNode | null | undefined): TreeNode | undefined {
  if (!component) return undefined
  const stage = stageOf(component)
  if (stage === 'running' || (stage === 'waiting' && hasServerHtml(component))) return component
  return component.isMounted ? undefined : hydratingAround(component.parent)
}

/** A Vapor component keeps no list of its children. */
function childrenOf(node: TreeNode): unknown {
  if (node.uid !== undefined) return node.subTree
  if (node.suspense) return [node.suspense.activeBranch, node.suspense.pendingBranch]
  return node.component ?? (isList(node.children) && node.children)
}

/** The outermost components below this one that have yet to finish hydrating. */
export function lateBelow(parent: TreeNode): TreeNode[] {
  const children = [childrenOf(parent)].flat().filter(Boolean) as TreeNode[]
  return children.flatMap((child) => {
    const isLate = child.uid !== undefined && stageOf(child) !== 'none'
    return isLate ? [child] : lateBelow(child)
  })
}

/** The outermost component above this one that no Vapor component parts it from. */
export function topOf(component: TreeNode): TreeNode {
  const { parent } = component
  return parent && !parent.vapor ? topOf(parent) : component
}
