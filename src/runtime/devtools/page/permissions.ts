import type { GuardsReply } from '../protocol'

export interface Permission {
  resource: string
  action: string
}

export const nameOf = ({ resource, action }: Permission): string => `${resource}.${action}`

/** What `nuxtCan.permissions` lists. */
export function declaredIn({ permissions }: GuardsReply): Permission[] {
  return Object.entries(permissions ?? {})
    .flatMap(([resource, actions]) => actions.map(action => ({ resource, action })))
}
