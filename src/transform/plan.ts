import { NodeTypes } from '@vue/compiler-core'
import type { DirectiveNode, ElementNode, TemplateChildNode } from '@vue/compiler-core'
import { expressionOf, findDirective, findRepeat, isSlotTemplate, readGuard } from './element'
import type { Guarded } from './element'
import { Refusal } from './errors'
import { filterLoop, gateLoop } from './loop'
import type { Loop } from './loop'
import type { PermissionsOption } from './permissions'

/** What takes the place of one directive. Nothing else in a template changes. */
export type Edit = { element: ElementNode, directive: DirectiveNode } & (
  | { becomes: 'if' | 'else-if', condition: string }
  | { becomes: 'for', loop: Loop }
  | { becomes: 'nothing' }
)

/** A guarded element and the branches seen after it so far. */
interface Chain {
  /** `shared` is v-can with v-if. `per-item` is a guard with a record on a loop. */
  kind: 'can' | 'cannot' | 'shared' | 'per-item'
  guard: string
  /** What every branch needs on top of its own condition. */
  needs?: string
  /** The head became no v-if, so the next branch has none to join. */
  isDetached?: boolean
  isSlot: boolean
  hasBranch?: boolean
  hasElse?: boolean
  hasCannot?: boolean
}

/** A `v-once` or a `v-memo`, and the element that has it. */
interface Cache {
  name: string
  holder: ElementNode
}

const AFTER_PER_ITEM = 'cannot follow a guard that is checked for each item of a v-for. '
  + 'Move the v-for to a <template> around both elements.'

function conditionOf(directive: DirectiveNode): string {
  const condition = expressionOf(directive)
  if (!condition?.trim()) throw new Refusal(directive, `v-${directive.name} has no condition. Give it one, or remove it.`)
  return `(${condition})`
}

function startChain(element: ElementNode, guarded: Required<Guarded>, edits: Edit[], parent?: ElementNode): Chain {
  const { directive, guard } = guarded
  const kind = directive.name === 'can' ? 'can' : 'cannot'
  const condition = kind === 'can' ? guard.code : `!(${guard.code})`
  const chain: Chain = { kind, guard: guard.code, isSlot: isSlotTemplate(element) }
  const dropGuard: Edit = { element, directive, becomes: 'nothing' }
  const loop = findDirective(element, 'for')
  const own = findDirective(element, 'if')
  if (loop && guard.permissions.some(({ record }) => record)) {
    edits.push(dropGuard, { element, directive: loop, becomes: 'for', loop: filterLoop(element, loop, condition) })
    return { ...chain, kind: 'per-item' }
  }
  if (own) {
    edits.push(dropGuard, { element, directive: own, becomes: 'if', condition: `${conditionOf(own)} && ${condition}` })
    return { ...chain, kind: 'shared', needs: condition }
  }
  // Vue cannot hydrate a v-if around a loop in a <TransitionGroup>.
  if (loop && /^(?:TransitionGroup|transition-group)$/.test(parent?.tag ?? '')) {
    edits.push(dropGuard, { element, directive: loop, becomes: 'for', loop: gateLoop(loop, condition) })
    return { ...chain, needs: `!(${condition})`, isDetached: true }
  }
  edits.push({ element, directive, becomes: 'if', condition })
  return chain
}

function addBranch(chain: Chain, element: ElementNode, directive: DirectiveNode, edits: Edit[]): void {
  const name = `v-${directive.name}`
  const isSlot = isSlotTemplate(element)
  if (chain.kind === 'per-item' && isSlot) {
    throw new Refusal(directive, `${name} on a slot template must follow another slot template. Write v-if instead.`)
  }
  if (chain.kind === 'per-item') throw new Refusal(directive, `${name} ${AFTER_PER_ITEM}`)
  if (chain.hasElse) {
    throw new Refusal(directive, `${name} cannot follow a v-else. Move it before that branch, or remove it.`)
  }
  if (chain.kind === 'can' && chain.hasCannot) {
    const fix = isSlot ? 'Move its content inside one of them' : 'Move it inside one of them'
    throw new Refusal(directive, `${name} has no case left after v-can and v-cannot. ${fix}, or remove it.`)
  }
  const becomes = chain.isDetached && !chain.hasBranch ? 'if' : 'else-if'
  chain.hasBranch = true
  chain.hasElse = directive.name === 'else'
  if (!chain.needs) return
  // The guard goes first: a branch may count on the earlier conditions being false,
  // which holds only once the guard has passed.
  const condition = chain.hasElse ? chain.needs : `${chain.needs} && ${conditionOf(directive)}`
  edits.push({ element, directive, becomes, condition })
}

function addCannot(chain: Chain | undefined, element: ElementNode, directive: DirectiveNode, edits: Edit[]): void {
  const orElse = 'give it a permission of its own: v-cannot="can.post.update".'
  if (!chain || chain.kind === 'cannot') {
    throw new Refusal(directive, `A bare v-cannot must directly follow its v-can, `
      + `or the last branch of that one's chain. Move it there, or ${orElse}`)
  }
  if (chain.isSlot !== isSlotTemplate(element)) {
    throw new Refusal(directive, 'A bare v-cannot and its v-can must both be slot templates, or neither. '
      + `Make them alike, or ${orElse}`)
  }
  if (chain.kind === 'per-item') throw new Refusal(directive, `A bare v-cannot ${AFTER_PER_ITEM}`)
  if (chain.hasCannot) {
    const fix = chain.isSlot ? 'Move its content into that one' : 'Wrap both in one <template v-cannot>'
    throw new Refusal(directive, `This v-can already has a v-cannot. ${fix}, or ${orElse}`)
  }
  chain.hasCannot = true
  // Branches after a plain v-can are fallbacks too, and in one chain they would hide this one.
  const standsAlone = chain.isDetached || (chain.kind === 'can' && chain.hasBranch)
  edits.push({ element, directive, becomes: standsAlone ? 'if' : 'else-if', condition: `!(${chain.guard})` })
}

function cacheOn(holder: ElementNode, name: 'once' | 'memo'): Cache | undefined {
  return findDirective(holder, name) && { name: `v-${name}`, holder }
}

function refuseCached(element: ElementNode, directive: DirectiveNode, { name, holder }: Cache): never {
  // Nothing can be wrapped around a slot template, and around its component a guard would hide more than the slot.
  const canMove = !isSlotTemplate(holder) && !isSlotTemplate(element)
  const orElse = canMove ? ', or move the guard to a <template> around it' : ''
  throw new Refusal(directive, `${name} would keep this as it is after a right is revoked. Remove the ${name}${orElse}.`)
}

function isBlank(node: TemplateChildNode): boolean {
  return node.type === NodeTypes.COMMENT || (node.type === NodeTypes.TEXT && /^[ \t\r\n\f]*$/.test(node.content))
}

/** Plans every guard of a template without changing it, or throws a `Refusal`. */
export function planGuards(template: TemplateChildNode[], permissions?: PermissionsOption): Edit[] {
  const edits: Edit[] = []

  function visit(siblings: TemplateChildNode[], parent?: ElementNode, cachedBy?: Cache): void {
    let chain: Chain | undefined
    let onceOfHead: Cache | undefined
    for (const element of siblings) {
      if (element.type !== NodeTypes.ELEMENT) {
        if (!isBlank(element)) chain = undefined
        continue
      }
      // Every branch of such a chain needs its guard already.
      const repeat = chain?.kind === 'shared' && findRepeat(element, chain.guard)
      if (repeat) edits.push({ element, directive: repeat, becomes: 'nothing' })
      const guarded = repeat ? undefined : readGuard(element, permissions)
      const branch = findDirective(element, 'else', 'else-if')
      const once = cacheOn(element, 'once')
      // Vue caches a whole chain when its first branch has v-once.
      if (!branch) onceOfHead = once
      const cache = cachedBy ?? once ?? onceOfHead
      if (guarded && cache) refuseCached(element, guarded.directive, cache)

      if (guarded?.guard) chain = startChain(element, { ...guarded, guard: guarded.guard }, edits, parent)
      else if (guarded) addCannot(chain, element, guarded.directive, edits)
      else if (branch && chain) addBranch(chain, element, branch, edits)
      else chain = undefined

      visit(element.children, element, cache ?? cacheOn(element, 'memo'))
    }
  }

  visit(template)
  return edits
}
