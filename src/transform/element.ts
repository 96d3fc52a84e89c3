import { NodeTypes } from '@vue/compiler-core'
import type { AttributeNode, DirectiveNode, ElementNode } from '@vue/compiler-core'
import { Refusal } from './errors'
import { ExpressionError, findParameterRead, namesDeclaredBy, parseGuard } from './expression'
import type { Guard } from './expression'
import { undeclaredProblem } from './permissions'
import type { PermissionsOption } from './permissions'
import { GUARD_FUNCTION, NAME_IS_TAKEN } from './script'

/** Text without this holds no guard, so it need not be parsed. Misspelt guards match too, to be refused. */
export const MENTIONS_GUARD = /v-can(?:-?not)?(?![\w-])/i

const LOOKS_LIKE_GUARD = new RegExp(`^(?::|v-bind:)?${MENTIONS_GUARD.source}`, 'i')

const INSIDE_SLOT = 'Put the guard inside the slot, and follow it with an element that has v-else: '
  + 'a slot that renders nothing shows the component\'s default content.'

export function findDirective(element: ElementNode, ...names: string[]): DirectiveNode | undefined {
  return element.props
    .find((prop): prop is DirectiveNode => prop.type === NodeTypes.DIRECTIVE && names.includes(prop.name))
}

export function expressionOf({ exp }: DirectiveNode): string | undefined {
  return exp?.type === NodeTypes.SIMPLE_EXPRESSION ? exp.content : undefined
}

export function isSlotTemplate(element: ElementNode): boolean {
  return element.tag === 'template' && !!findDirective(element, 'slot')
}

/** The guard on an element. A bare `v-cannot` has no `guard` of its own. */
export interface Guarded {
  directive: DirectiveNode
  guard?: Guard
}

// Vue would take a near miss for an attribute or an unknown directive, and render the element.
function checkSpelling(prop: AttributeNode | DirectiveNode): void {
  const written = prop.type === NodeTypes.DIRECTIVE ? prop.rawName ?? '' : prop.name
  if (!LOOKS_LIKE_GUARD.test(written)) return
  if (prop.type === NodeTypes.ATTRIBUTE && !written.startsWith('V')) return // Only v-pre makes attributes of these.
  const name = /^[^.]*can-?not/i.test(written) ? 'v-cannot' : 'v-can'
  if (written === name) return
  if (written.startsWith(name) && !written.startsWith('v-can-')) {
    throw new Refusal(prop, `${name} takes no argument and no modifier. `
      + `Put the whole permission in its value: ${name}="can.post.update".`)
  }
  throw new Refusal(prop, `${written} would guard nothing. Write ${name}.`)
}

/** What a `v-for` or a `v-slot` declares, as a parameter list. */
function parametersOf(directive: DirectiveNode): string {
  if (directive.name === 'slot') return expressionOf(directive) ?? ''
  const { value, key, index } = directive.forParseResult ?? {}
  return [value, key, index].flatMap(alias => alias?.type === NodeTypes.SIMPLE_EXPRESSION ? alias.content : []).join()
}

function checkDeclaredNames(prop: AttributeNode | DirectiveNode): void {
  if (prop.type !== NodeTypes.DIRECTIVE || !expressionOf(prop)?.includes(GUARD_FUNCTION)) return
  if (namesDeclaredBy(parametersOf(prop)).includes(GUARD_FUNCTION)) throw new Refusal(prop, NAME_IS_TAKEN)
}

// Outside its HTML mode, Pug prints a bare attribute with its name as the value.
function isBareCannot(directive: DirectiveNode): boolean {
  return directive.name === 'cannot' && (expressionOf(directive) ?? 'v-cannot') === 'v-cannot'
}

/** A slot template must be a direct child of its component, so nothing can be wrapped around it. */
function refuseOnSlot(guard: DirectiveNode, other: DirectiveNode): never {
  const [moved, kept] = other.name === 'cannot' ? [other, guard] : [guard, other]
  const first = isBareCannot(moved) ? 'Give it a permission of its own. ' : ''
  throw new Refusal(moved, `v-${moved.name} cannot share a slot template with v-${kept.name}. ${first}${INSIDE_SLOT}`)
}

function checkCompanions(element: ElementNode, directive: DirectiveNode): void {
  const other = directive.name === 'can'
    ? findDirective(element, 'cannot', 'else', 'else-if')
    : findDirective(element, 'if', 'else', 'else-if')
  if (other && isSlotTemplate(element)) refuseOnSlot(directive, other)
  if (other?.name === 'cannot') {
    throw new Refusal(other, 'v-cannot cannot share an element with v-can. '
      + 'Move it to the next element, or nest one in the other.')
  }
  if (other) {
    const value = other.exp ? '="…"' : ''
    throw new Refusal(directive, `v-${directive.name} cannot share an element with v-${other.name}. `
      + `Wrap the element in <template v-${other.name}${value}>, and keep the guard inside.`)
  }
  if (isSlotTemplate(element) && findDirective(element, 'for')) {
    throw new Refusal(directive, `v-${directive.name} cannot guard slots made by v-for. ${INSIDE_SLOT}`)
  }
}

function readExpression(directive: DirectiveNode, permissions?: PermissionsOption): Guard {
  try {
    const guard = parseGuard(expressionOf(directive) ?? '')
    for (const { resource, action } of guard.permissions) {
      const problem = permissions && undeclaredProblem(resource, action, permissions)
      if (problem) throw new Refusal(directive, problem)
    }
    return guard
  }
  catch (error) {
    throw error instanceof ExpressionError ? new Refusal(directive, error.message) : error
  }
}

/** The `v-can` of a `v-else-if` or a `v-else`, if it is the one that the chain has. nuxt-can 1.1 allows that. */
export function findRepeat(element: ElementNode, chainGuard: string): DirectiveNode | undefined {
  const directive = findDirective(element, 'can')
  if (!directive || !findDirective(element, 'else', 'else-if') || findDirective(element, 'cannot')) return undefined
  element.props.forEach(checkSpelling)
  element.props.forEach(checkDeclaredNames)
  const { code, permissions } = readExpression(directive)
  // Beside a loop or a slot, a record's name may stand for another record.
  const mayDiffer = permissions.some(({ record }) => record) && findDirective(element, 'for', 'slot')
  return code === chainGuard && !mayDiffer ? directive : undefined
}

/** Reads an element's guard, and refuses whatever is wrong with it regardless of its neighbours. */
export function readGuard(element: ElementNode, permissions?: PermissionsOption): Guarded | undefined {
  element.props.forEach(checkSpelling)
  element.props.forEach(checkDeclaredNames)
  const directive = findDirective(element, 'can') ?? findDirective(element, 'cannot')
  if (!directive) return undefined
  checkCompanions(element, directive)

  if (isBareCannot(directive)) return { directive }

  const guard = readExpression(directive, permissions)
  const slot = findDirective(element, 'slot')
  const slotProp = slot && findParameterRead(guard, expressionOf(slot) ?? '')
  if (slotProp) {
    throw new Refusal(directive, `"${slotProp}" is a slot prop of this same element, `
      + `and does not exist yet when the guard runs. ${INSIDE_SLOT}`)
  }
  return { directive, guard }
}
