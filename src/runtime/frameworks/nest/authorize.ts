import { checkKeys, kindName, refuse } from '../../core/internal'
import { expectNames } from '../guard/options'
import { refuseBeyondHttp } from './beyond-http'

export type AuthorizeMeta<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
> = {
  /** It comes before the guard's `getScope`. */
  scope?: TScope
} & (
  | { action: TAction, resource: TResource, infer?: boolean }
  | {
    /** Takes a missing action from the method, and a missing resource from the last fixed segment of the route. */
    infer: true
    action?: TAction
    resource?: TResource
  }
)

type Decorator = ClassDecorator & MethodDecorator

/** Registered, so that a decorator and a guard from two copies of the package still meet. */
const MARKS = Symbol.for('nuxt-can.authorize')
const WHOLE_CLASS = Symbol.for('nuxt-can.authorize.class')

type Marks = Map<string | symbol, AuthorizeMeta[]>

const ownMarks = (prototype: object): Marks | undefined => Object.getOwnPropertyDescriptor(prototype, MARKS)?.value

/** Says what a handler, or each handler of a controller, needs. Where several apply, all must pass. */
export function Authorize(meta: AuthorizeMeta = { infer: true }): Decorator {
  checkKeys(meta, ['action', 'resource', 'scope', 'infer'], 'invalid-input', '@Authorize()')
  const { action, resource, scope, infer } = meta
  if (infer !== undefined && typeof infer !== 'boolean') {
    refuse('invalid-input', '@Authorize()', `infer must be true or false, but got ${kindName(infer)}.`)
  }
  expectNames('@Authorize()', infer ? {} : { action, resource }, { action, resource, scope })

  // On the prototype and by name: a mark on the function would be lost when another decorator wraps it.
  return (target: object, key: string | symbol = WHOLE_CLASS): void => {
    if (typeof key === 'object') {
      refuse('missing-setup', '@Authorize()', 'it needs experimentalDecorators in tsconfig.json, as NestJS does.')
    }
    const prototype: object = typeof target === 'function' ? target.prototype : target
    if (!ownMarks(prototype)) {
      Object.defineProperty(prototype, MARKS, { value: new Map() })
      refuseBeyondHttp(prototype, (owner, handler) => marksOf(owner, handler).length > 0)
    }
    const marks = ownMarks(prototype)!
    marks.set(key, [...marks.get(key) ?? [], { ...meta }])
  }
}

/** `Authorize`, taking only these names. */
export function createTypedAuthorize<
  TAction extends string,
  TResource extends string,
  TScope extends string = string,
>(): (meta?: AuthorizeMeta<TAction, TResource, TScope>) => Decorator {
  return Authorize
}

/** The marks of a controller and of its handler. A subclass inherits them until it has its own. */
export function marksOf(controller: { prototype: object }, handler: { name: string }): AuthorizeMeta[] {
  const found: Marks = new Map()
  // A handler that the constructor bound is no longer the prototype's function.
  const name = handler.name.replace(/^(?:bound )+/, '')
  for (let prototype = controller.prototype; prototype; prototype = Object.getPrototypeOf(prototype)) {
    for (const [key, marks] of ownMarks(prototype) ?? []) {
      if (found.has(key)) continue
      const marksHandler = key === WHOLE_CLASS || key === name || Reflect.get(controller.prototype, key) === handler
      if (marksHandler) found.set(key, marks)
    }
  }
  return [...found.values()].flat()
}
