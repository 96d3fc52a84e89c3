// The page is never bundled: the browser loads each file with its types removed. So its imports end in `.js`,
// and it takes nothing but types from outside this folder.

type Child = Node | string | false | undefined

/** A class of `style.css` that gives a colour. */
export type Tone = 'good' | 'warn' | 'bad' | 'plain'

/** An element. Strings become text nodes, so nothing from a policy or a file is ever read as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Child | Child[])[]
): HTMLElement {
  const element: HTMLElement = Object.assign(document.createElement(tag), properties)
  element.append(...children.flat().flatMap(child => child || []))
  return element
}

export const byId = (id: string): HTMLElement => document.getElementById(id)!

export const note = (text: string, tone?: Tone): HTMLElement => h('p', { className: `note ${tone ?? ''}` }, text)

export const badge = (text: string, tone: Tone): HTMLElement => h('span', { className: `badge ${tone}` }, text)

/** The first cell of a row. */
export const rowHead = (name: string): HTMLElement => h('th', { scope: 'row' }, h('code', {}, name))

export function table(label: string, head: Child[], rows: HTMLElement[]): HTMLElement {
  const titles = head.map(title => h('th', { scope: 'col' }, title))
  return h('table', { ariaLabel: label }, h('thead', {}, h('tr', {}, titles)), h('tbody', {}, rows))
}
