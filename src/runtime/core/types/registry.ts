/* eslint-disable @typescript-eslint/no-empty-object-type -- apps fill these through module augmentation */

/** Each resource and the union of its actions. In Nuxt, `nuxtCan.permissions` fills this. */
export interface AccessPermissions {}

/** The record type of each resource. */
export interface AccessRecords {}

/** The fields of a signed-in subject, which `$ctx.` paths read. */
export interface AccessSubject {}

/** The fields that `$env.` paths read. */
export interface AccessEnvironment {}

/** The types of one policy, for `defineAccess<Types>()`. What is left out goes unchecked. */
export interface AccessTypes {
  permissions?: object
  records?: object
  subject?: object
  environment?: object
}

/** The types that the app declared by augmenting `nuxt-can/core`. */
export interface RegisteredTypes {
  permissions: AccessPermissions
  records: AccessRecords
  subject: AccessSubject
  environment: AccessEnvironment
}

/** Any name and any record. */
export interface UntypedAccess {
  permissions: {}
}

export type Declared<T, K extends keyof AccessTypes> = K extends keyof T ? NonNullable<T[K]> : {}

export type IsEmpty<T> = [keyof T] extends [never] ? true : false

type Permissions<T> = Declared<T, 'permissions'>

export type Resource<T = RegisteredTypes> = IsEmpty<Permissions<T>> extends true ? string : keyof Permissions<T> & string

export type Action<R = Resource, T = RegisteredTypes> = IsEmpty<Permissions<T>> extends true
  ? string
  : Permissions<T>[R & keyof Permissions<T>] & string

/** `resource.action`, as page guards and route rules name a permission. */
export type Permission<T = RegisteredTypes> = IsEmpty<Permissions<T>> extends true
  ? `${string}.${string}`
  : { [R in Resource<T>]: `${R}.${Action<R, T>}` }[Resource<T>]

export type RecordOf<R, T = RegisteredTypes> = R extends keyof Declared<T, 'records'> ? Declared<T, 'records'>[R] & object : object

interface RoleFields {
  roles?: readonly string[] | null
  /** Roles that count only when the request's scope is the same. */
  scopedRoles?: readonly { role: string, scope: string }[] | null
}

export type Subject<T = RegisteredTypes> = IsEmpty<Declared<T, 'subject'>> extends true
  // The first form takes an interface, which has no index signature. The second takes a literal with more fields.
  ? ({ id: unknown } & RoleFields) | ({ id: unknown, [field: string]: unknown } & RoleFields)
  : Declared<T, 'subject'> & RoleFields

/** `role` may stand beside the fields that a policy reads, but not in their place. */
type WithoutLoneRole
  = | { role?: 'A policy reads "roles", a list' | null, roles?: RoleFields['roles'] }
    | { roles: RoleFields['roles'] }
    | { scopedRoles: RoleFields['scopedRoles'] }

type TakesRole<S> = IsEmpty<S> extends true ? true : 'role' extends keyof S ? true : false

/** What `policy.for` takes. `Subject` stays apart from it, since an interface cannot extend a union. */
export type GivenSubject<T> = Subject<T> & (TakesRole<Declared<T, 'subject'>> extends true ? unknown : WithoutLoneRole)

export type Environment<T = RegisteredTypes> = IsEmpty<Declared<T, 'environment'>> extends true ? object : Declared<T, 'environment'>

export interface SchemaResult {
  readonly issues?: readonly { readonly message: string, readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] }[]
}

/** The part of the Standard Schema interface that the engine uses. */
export interface StandardSchema<Input = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | PromiseLike<SchemaResult>
    readonly types?: { readonly input: Input }
  }
}

export type Schemas = Record<string, StandardSchema>

// Conditions read the record as it was given, so it has the schema's input type.
type SchemaRecords<S extends Schemas> = { [R in keyof S]: NonNullable<S[R]['~standard']['types']>['input'] }

export type WithSchemas<T, S extends Schemas> = IsEmpty<S> extends true ? T : {
  permissions: Permissions<T>
  records: Declared<T, 'records'> & Omit<SchemaRecords<S>, keyof Declared<T, 'records'>>
  subject: Declared<T, 'subject'>
  environment: Declared<T, 'environment'>
}
