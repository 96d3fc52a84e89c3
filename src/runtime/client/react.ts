import type * as ReactTypes from 'react'
import type { Context, DependencyList, ReactNode } from 'react'
import type { RecordId } from '../display/sources'
import { createPermissionChecker } from './checker'
import type { ClientPermissions, PermissionChecker } from './checker'

export { createPermissionChecker } from './checker'
export type { ClientPermissions, PermissionChecker } from './checker'

type Used = 'createContext' | 'createElement' | 'useContext' | 'useEffect' | 'useMemo' | 'useState'
type React = Pick<typeof ReactTypes, Used>

export interface GateProps<TAction extends string, TResource extends string, TScope extends string> {
  action: TAction
  resource: TResource
  /** Refuses while it is null or undefined. */
  record?: object | null
  resourceId?: RecordId
  scope?: TScope
  /** Shown in place of the children. */
  fallback?: ReactNode
  children?: ReactNode
}

export interface LoadedPermissions<TAction extends string, TResource extends string, TScope extends string>
  extends PermissionChecker<TAction, TResource, TScope> {
  readonly loading: boolean
  readonly error: Error | null
}

export interface AccessControl<TAction extends string, TResource extends string, TScope extends string> {
  AccessContext: Context<PermissionChecker<TAction, TResource, TScope>>
  AccessProvider: (props: { permissions: ClientPermissions | null | undefined, children?: ReactNode }) => ReactNode
  /** Outside a provider, it refuses everything. */
  useAccess: () => PermissionChecker<TAction, TResource, TScope>
  Can: (props: GateProps<TAction, TResource, TScope>) => ReactNode
  Cannot: (props: GateProps<TAction, TResource, TScope>) => ReactNode
  /** Loads anew when `deps` change. Everything is refused while it loads, and after a failure. */
  usePermissions: (
    fetcher: () => Promise<ClientPermissions>,
    deps?: DependencyList,
  ) => LoadedPermissions<TAction, TResource, TScope>
}

type Props = GateProps<string, string, string>

function isAllowed({ can }: PermissionChecker, props: Props): boolean {
  const { action, resource, scope } = props
  const target = 'record' in props ? props.record ?? null : props.resourceId
  return target === undefined && scope == null ? can(action, resource) : can(action, resource, target, scope)
}

/** How one load of `usePermissions` ended. */
interface Outcome {
  load: object
  permissions?: ClientPermissions
  error?: Error
}

function usePermissionsWith(
  { useEffect, useMemo, useState }: React,
  fetcher: () => Promise<ClientPermissions>,
  deps: DependencyList,
): LoadedPermissions<string, string, string> {
  // An outcome counts only for the load that it is of, so not one render shows the last user's answers to the next.
  const load = useMemo(() => ({}), deps)
  const [last, setLast] = useState<Outcome>()
  useEffect(() => {
    let isCurrent = true
    const end = (outcome: Omit<Outcome, 'load'>): unknown => isCurrent && setLast({ load, ...outcome })
    Promise.resolve().then(fetcher).then(
      permissions => end({ permissions }),
      cause => end({ error: cause instanceof Error ? cause : new Error(String(cause), { cause }) }),
    )
    return () => void (isCurrent = false)
  }, [load])

  const outcome = last?.load === load ? last : undefined
  return useMemo(
    () => ({ ...createPermissionChecker(outcome?.permissions), loading: !outcome, error: outcome?.error ?? null }),
    [outcome],
  )
}

/** The provider, hooks and components for display. In Next.js, call it in a file that starts with `'use client'`. */
export function createAccessControl<
  TAction extends string = string,
  TResource extends string = string,
  TScope extends string = string,
>(react: React): AccessControl<TAction, TResource, TScope> {
  const AccessContext = react.createContext(createPermissionChecker(null))
  const useAccess = (): PermissionChecker => react.useContext(AccessContext)

  const control: AccessControl<string, string, string> = {
    AccessContext,
    useAccess,
    AccessProvider({ permissions, children }) {
      const value = react.useMemo(() => createPermissionChecker(permissions), [permissions])
      return react.createElement(AccessContext.Provider, { value }, children)
    },
    Can: props => (isAllowed(useAccess(), props) ? props.children : props.fallback) ?? null,
    Cannot: props => (isAllowed(useAccess(), props) ? props.fallback : props.children) ?? null,
    usePermissions: (fetcher, deps = []) => usePermissionsWith(react, fetcher, deps),
  }
  return control as object as AccessControl<TAction, TResource, TScope>
}
