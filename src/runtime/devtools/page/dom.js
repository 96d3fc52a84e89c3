// @ts-check
// The page is JavaScript, so that it is served as it is, from the source and from the package.

/** @typedef {Node | string | false | undefined} Child */

/**
 * An element. Strings become text nodes, so nothing from a policy or a file is ever read as markup.
 * @param {string} tag
 * @param {object} properties
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElement} The element, not yet in the page.
 */
export function h(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children.flat().flatMap(child => child || []))
  return element
}

/** @type {(id: string) => HTMLElement} */
export const byId = id => /** @type {HTMLElement} */ (document.getElementById(id))

/** @type {(text: string, tone?: string) => HTMLElement} */
export const note = (text, tone = '') => h('p', { className: `note ${tone}` }, text)

/** @type {(text: string, tone: string) => HTMLElement} */
export const badge = (text, tone) => h('span', { className: `badge ${tone}` }, text)

/** @type {(permission: { resource: string, action: string }) => string} */
export const nameOf = ({ resource, action }) => `${resource}.${action}`

/** @type {(label: string, head: Child[], rows: HTMLElement[]) => HTMLElement} */
export const table = (label, head, rows) =>
  h('table', { ariaLabel: label }, h('thead', {}, h('tr', {}, head.map(title => h('th', { scope: 'col' }, title)))), h('tbody', {}, rows))
