import type { ConditionNode } from '../../core'
import { ALWAYS, join, lowerComparison } from '../../core/internal'
import type { RuleExtras } from '../../core/internal'
import { parseGroup } from './condition'
import type { Place } from './place'
import { SCOPE } from './terms'
import type { Usage } from './terms'

const MASKS = ['readMask', 'writeMask'] as const

export interface ParsedPermission {
  action: string
  resource: string
  condition: ConditionNode
  masks: Pick<RuleExtras, typeof MASKS[number]>
}

export interface ParsedRole {
  id: string
  scope: string | undefined
  inherits: string[]
  permissions: ParsedPermission[]
}

function parsePermission(written: unknown, place: Place, usage: Usage): ParsedPermission | undefined {
  const permission = place.object(written, ['action', 'resource', 'scope', 'conditions', ...MASKS])
  if (!permission) return undefined
  const action = place.at('action').pattern(permission.action)
  const resource = place.at('resource').pattern(permission.resource)
  const scope = place.at('scope').scope(permission.scope)
  usage.scope ||= scope !== undefined
  const condition = join('and', [
    scope === undefined ? ALWAYS : lowerComparison('eq', SCOPE, { value: scope }),
    permission.conditions == null ? ALWAYS : parseGroup(permission.conditions, place.at('conditions'), usage),
  ])
  // A mask that is present but null or undefined is refused, since no mask means every field.
  const givenMasks = MASKS.filter(key => key in permission)
  const masks = Object.fromEntries(givenMasks.map(key => [key, place.at(key).mask(permission[key])]))
  return action && resource ? { action, resource, condition, masks } : undefined
}

/** Undefined when not even the id can be read. The rest means nothing unless the place is still valid. */
export function parseRole(written: unknown, place: Place, usage: Usage): ParsedRole | undefined {
  const role = place.object(written, ['id', 'name', 'description', 'permissions', 'inherits', 'scope', 'metadata'])
  if (!role) return undefined
  const id = place.at('id').id(role.id)
  place.at('name').text(role.name)
  place.notes(role)
  const scope = place.at('scope').scope(role.scope)
  const inherits = place.at('inherits').list(role.inherits ?? [], (parent, at) => at.id(parent))
  const permissions = place.at('permissions').list(role.permissions, (item, at) => parsePermission(item, at, usage))
  return id ? { id, scope, inherits, permissions } : undefined
}
