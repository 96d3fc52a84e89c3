import { expectKeys, isText, kindName, refuse } from '../../core/internal'
import { ASK } from '../../iam/internal'
import type { Asking } from './judge'

const COMMON = ['getUserId', 'getResource', 'getScope', 'getEnvironment', 'onError']

function expectEngine(engine: Asking, place: string): void {
  if (typeof engine?.[ASK] !== 'function') {
    refuse(
      'invalid-input',
      place,
      `the first argument must be an Engine from nuxt-can/iam, but got ${kindName(engine)}.`,
    )
  }
}

/** Throws when the guard is made: a misspelt option would otherwise ask a different question in silence. */
export function expectOptions(place: string, engine: Asking, options: unknown, more: readonly string[]): void {
  expectEngine(engine, place)
  expectKeys(options, [...COMMON, ...more], 'invalid-input', `The options of ${place}`)
  for (const [key, value] of Object.entries(options)) {
    const isCallback = /^(?:get|on)[A-Z]/.test(key)
    if (isCallback && value !== undefined && typeof value !== 'function') {
      refuse('invalid-input', place, `${key} must be a function, but got ${kindName(value)}.`)
    }
  }
}

/** `required` must be names, and `optional` names or undefined. */
export function expectNames(
  place: string,
  required: Record<string, unknown>,
  optional: Record<string, unknown> = {},
): void {
  const given = Object.entries(optional).filter(([, name]) => name !== undefined)
  for (const [key, name] of [...Object.entries(required), ...given]) {
    if (!isText(name) || !name) {
      refuse('invalid-input', place, `${key} must be text that is not empty, but got ${kindName(name)}.`)
    }
  }
}
