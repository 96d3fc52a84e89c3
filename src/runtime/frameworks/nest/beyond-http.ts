// `@Authorize` guards HTTP alone: elsewhere the "request" is the sender's own message, with any `user` that it likes.
// Nest runs no global guard on some of those handlers, so the decorator itself makes them fail. The keys below are
// those of Nest's own decorators, which it reads through reflect-metadata.
import type { ExecutionContext } from '@nestjs/common'
import { AccessError } from '../../core'

const GUARDS = '__guards__'

/** Of `@ResolveField` and `@ResolveReference`, on which Nest runs no guard at all by default. */
const OF_FIELDS = ['graphql:resolve_property', 'graphql:resolve_reference']

interface Metadata {
  getMetadata?: (key: unknown, target: object) => unknown
  getMetadataKeys: (target: object) => unknown[]
  defineMetadata: (key: unknown, value: unknown, target: object) => void
}

const metadata = Reflect as object as Metadata

function notHttp(kind: string): AccessError {
  const message = `@Authorize() guards HTTP handlers only, and this one is ${kind}. Call engine.can() in it.`
  return new AccessError('missing-setup', message)
}

export function expectHttp(context: ExecutionContext): void {
  if (context.getType() !== 'http') throw notHttp(context.getType())
}

/** Gives a class a guard, as `@UseGuards` would, that fails its marked handlers unless they serve HTTP. */
function addGuard(owner: object, isMarked: (context: ExecutionContext) => boolean): void {
  function canActivate(context: ExecutionContext): boolean {
    if (context.getType() !== 'http' && isMarked(context)) expectHttp(context)
    return true
  }
  const others = metadata.getMetadata!(GUARDS, owner) as unknown[] | undefined
  metadata.defineMetadata(GUARDS, [{ canActivate }, ...others ?? []], owner)
}

/** Replaces a method that resolves a GraphQL field with one that throws. */
function sealField(prototype: object, name: string): void {
  const method: unknown = Reflect.get(prototype, name)
  if (typeof method !== 'function' || !OF_FIELDS.some(key => metadata.getMetadata!(key, method))) return
  const error = (): AccessError => notHttp(`the GraphQL field ${prototype.constructor.name}.${name}`)
  function sealed(): never {
    throw error()
  }
  for (const key of metadata.getMetadataKeys(method)) {
    metadata.defineMetadata(key, metadata.getMetadata!(key, method), sealed)
  }
  Object.defineProperty(prototype, name, { value: sealed, configurable: true, writable: true })
  console.error(error().message)
}

function methodsOf(prototype: object | null): string[] {
  if (!prototype || prototype === Object.prototype) return []
  const members = Object.entries(Object.getOwnPropertyDescriptors(prototype))
  const own = members.filter(([, { value }]) => typeof value === 'function')
  return [...own.map(([name]) => name), ...methodsOf(Object.getPrototypeOf(prototype))]
}

type IsMarked = (owner: { prototype: object }, handler: { name: string }) => boolean

/** For a class that has got its first mark. */
export function refuseBeyondHttp(prototype: object, isMarked: IsMarked): void {
  if (!metadata.getMetadata) return
  addGuard(prototype.constructor, context => isMarked(context.getClass(), context.getHandler()))
  // By then the class has all its decorators, whatever their order, and Nest has not yet read it.
  queueMicrotask(() => {
    for (const name of new Set(methodsOf(prototype))) {
      if (isMarked({ prototype }, Reflect.get(prototype, name))) sealField(prototype, name)
    }
  })
}
