import { scopeParam } from '#nuxt-can/routes'
import { isUsableScope, unusableScope } from '../../shared/scope-param'
import { nitro } from '../nitro'
import { internalError, silentError } from '../refusals'

export function refuseScope(): never {
  throw nitro.createError(unusableScope(scopeParam!))
}

export const checkedScope = (decoded: string): string => isUsableScope(decoded) ? decoded : refuseScope()

/** A parameter as it stands in a path, as a scope. Throws a 400 if it cannot be one. */
export function decodedScope(written: string): string {
  try {
    return checkedScope(decodeURIComponent(written))
  }
  catch {
    return refuseScope()
  }
}

/** For two parts of the app that read the tenant differently. The fix names the app's routes, so it is only logged. */
export function refuseDisagreement(cause: string, { asNotFound = false } = {}): never {
  console.error(`[nuxt-can] A request was refused, because its tenant is in doubt. ${cause}`)
  throw asNotFound ? silentError(404) : internalError()
}
