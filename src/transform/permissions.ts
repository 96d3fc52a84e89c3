import { didYouMean, isProbedKey } from '../runtime/core/internal'

/** Each resource with its actions, such as `{ post: ['read', 'update'], 'dashboard.users': ['read'] }`. */
export type PermissionsOption = Record<string, readonly string[]>

/** Why a resource or an action cannot have this name, and the fix. */
export function nameProblem(kind: 'resource' | 'action', name: string): string | undefined {
  const subject = `The ${kind} ${JSON.stringify(name)}`
  const segments = name.split('.')
  if (name.includes('\uFFFD')) return `${subject} holds a character that could not be decoded. Save the file as UTF-8.`
  if (name.includes('*')) return `${subject} holds a "*". Wildcards belong in rules: write the full name here.`
  if (kind === 'action' && segments.length > 1) {
    return `${subject} holds a dot. Only resources may be dotted: move that part to the resource.`
  }
  if (segments.includes('')) return `${subject} is empty or has an empty part. Give it a name.`
  if (segments.some(segment => segment !== segment.trim())) return `${subject} has stray white space. Remove it.`
  const reserved = segments.find(segment => isProbedKey(segment) || segment === '__proto__')
  if (!reserved) return undefined
  return `${subject} cannot be read from \`can\`, because JavaScript or Vue gives "${reserved}" a meaning. `
    + 'Choose another name.'
}

/** Why this permission is not among the declared ones, and the nearest that is. */
export function undeclaredProblem(resource: string, action: string, permissions: PermissionsOption): string | undefined {
  const asked = `${resource}.${action}`
  const problem = (reason: string, candidates: string[]): string =>
    `"${asked}" is not declared: ${reason}.${didYouMean(asked, candidates)} `
    + 'Correct it, or add it to the `permissions` option.'

  if (!Object.hasOwn(permissions, resource)) {
    const all = Object.entries(permissions).flatMap(([name, actions]) => actions.map(each => `${name}.${each}`))
    return problem(`there is no resource "${resource}"`, all)
  }
  const actions = permissions[resource]!
  if (actions.includes(action)) return undefined
  return problem(`"${resource}" has no action "${action}"`, actions.map(each => `${resource}.${each}`))
}

/** Unlike the core's `isPlainObject`, this takes an instance of the app's own class, and no module namespace. */
function isKeyedObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return 'an array'
  if (typeof value === 'function') return 'a function'
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value !== 'object' || !value) return String(value)
  return isKeyedObject(value) ? 'an object' : `a ${value.constructor?.name ?? 'class instance'}`
}

/** The fix for a resource whose actions are not an array. */
function fixFor(resource: string, actions: unknown): string {
  if (!isKeyedObject(actions)) return `Write ['${typeof actions === 'string' ? actions : 'read'}'].`
  const nested = Object.keys(actions)[0] ?? 'users'
  return `Write a nested resource with a dot: { '${resource}.${nested}': ['read'] }.`
}

/** Returns the option if it is well formed, and throws with the fix if not. */
export function validatePermissions(value: unknown, optionName: string): PermissionsOption | undefined {
  if (value === undefined) return undefined
  const invalid = (place: string, message: string): Error => new Error(`[nuxt-can] ${place}: ${message}`)
  if (!isKeyedObject(value)) {
    throw invalid(optionName, `Expected an object, but got ${describe(value)}. `
      + 'List each resource with its actions: { post: [\'read\', \'update\'] }.')
  }
  for (const [resource, actions] of Object.entries(value)) {
    const place = `${optionName}[${JSON.stringify(resource)}]`
    const problem = nameProblem('resource', resource)
    if (problem) throw invalid(place, problem)
    if (!Array.isArray(actions)) {
      throw invalid(place, `Expected an array of actions, but got ${describe(actions)}. ${fixFor(resource, actions)}`)
    }
    for (const [index, action] of actions.entries()) {
      const problem = typeof action === 'string'
        ? nameProblem('action', action)
        : `Expected an action, but got ${describe(action)}. Write a string, such as 'read'.`
      if (problem) throw invalid(`${place}[${index}]`, problem)
    }
  }
  return value as PermissionsOption
}
