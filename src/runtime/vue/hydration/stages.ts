// Vue does not say when a component hydrates, so this reads it from the component tree, in both of Vue's modes.
// test/vue/hydration.test.ts and the Vapor row of the install matrix hold what it rests on.
import { isList } from '../../core/internal'

/** The parts that are read of a component, a virtual node, or one of Vapor's fragments. */
export interface TreeNode {
  /** Only a component has one. */
  uid?: number
  type?: { __asyncLoader?: unknown, __vapor?: boolean }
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
  block?: TreeNode | null
  nodes?: unknown
  /** The server's HTML, while a Vapor component awaits its setup. */
  pendingBlock?: unknown
  /** The block of a Vapor slot in a virtual node. */
  vb?: unknown
}

/** A component that is in the server's HTML waits to hydrate, and then runs through it without a pause. */
export type Stage = 'waiting' | 'running' | 'none'

export const awaitsSetup = (component: TreeNode): boolean => !!component.asyncDep && !component.asyncResolved

/** A virtual node has its element before it mounts only if that came from the server. */
export const isUnhydrated = (component: TreeNode): boolean => !component.isMounted && !!component.vnode?.el

function stageOfWrapper({ subTree, bu }: TreeNode): Stage {
  if (subTree?.component) return 'none'
  // A Vapor component joins the tree only after it has rendered.
  if (subTree?.type?.__vapor) return bu ? 'running' : 'none'
  return 'waiting'
}

/** Its fragment holds the server's HTML, then nothing, and then the component. It is empty while it loads, too. */
function stageOfVaporWrapper({ block }: TreeNode, wasLate: boolean): Stage {
  const [first] = [block?.nodes].flat()
  if (!first) return wasLate ? 'running' : 'none'
  return (first as Partial<Node>).nodeType ? 'waiting' : 'none'
}

export function stageOf(component: TreeNode, wasLate = false): Stage {
  if (component.isUnmounted) return 'none'
  const hasServerHtml = component.vapor ? component.pendingBlock : isUnhydrated(component)
  if (hasServerHtml) return awaitsSetup(component) ? 'waiting' : 'running'
  if (!component.type?.__asyncLoader) return 'none'
  return component.vapor ? stageOfVaporWrapper(component, wasLate) : stageOfWrapper(component)
}

function childrenOf(node: TreeNode): unknown {
  if (node.uid !== undefined) return node.vapor ? node.block : node.subTree
  if (node.suspense) return [node.suspense.activeBranch, node.suspense.pendingBranch]
  if (node.nodes) return node.vnode ?? node.nodes
  return node.component ?? node.vb ?? (isList(node.children) && node.children)
}

/** The outermost components below this one that have yet to finish hydrating. */
export function lateBelow(parent: TreeNode): TreeNode[] {
  const children = [childrenOf(parent)].flat(Infinity).filter(Boolean) as TreeNode[]
  return children.flatMap((child) => {
    const isLate = child.uid !== undefined && stageOf(child) !== 'none'
    return isLate ? [child] : lateBelow(child)
  })
}
