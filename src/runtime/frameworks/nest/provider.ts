import { kindName, refuse } from '../../core/internal'
import type { Asking } from '../guard/judge'
import type { Awaitable } from '../guard/types'

/** The injection token of the engine that `createEngineProvider` registers. */
export const ACCESS_ENGINE_TOKEN = 'ACCESS_ENGINE'

/** A provider of the engine. The factory may be async, and is given the providers that `inject` lists. */
export function createEngineProvider<TFactory extends (...injected: never[]) => Awaitable<Asking>, TToken = never>(
  factory: TFactory,
  inject: TToken[] = [],
): { provide: typeof ACCESS_ENGINE_TOKEN, useFactory: TFactory, inject: TToken[] } {
  if (typeof factory !== 'function') {
    refuse(
      'invalid-input',
      'createEngineProvider()',
      `expected a function such as () => new Engine({ adapter }), but got ${kindName(factory)}.`,
    )
  }
  return { provide: ACCESS_ENGINE_TOKEN, useFactory: factory, inject }
}
