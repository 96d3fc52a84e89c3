import type { ConditionNode } from '../../core'
import { getOrCreate, isText, kindName, refuse } from '../../core/internal'
import { layersOf } from '../../iam/internal'
import type { Catalog } from '../../iam/internal'
import { decode, fold } from '../../shared/paths'

interface Names {
  /** Every resource that a role or a policy names. */
  all: Set<string>
  /** Those of the policies, which a wrong name would get past, by their lower case. */
  limited: Map<string, string[]>
}

/** A policy's targets are kept only as tests of the request. */
function testedIn(node: ConditionNode): string[] {
  if ('of' in node) return [node.of].flat().flatMap(testedIn)
  if (!('operand' in node)) return []
  const testsResource = node.field.from === 'request' && node.field.path[0] === 'resource'
  return testsResource ? [node.operand.value].flat().filter(isText) : []
}

function namesIn(catalog: Catalog): Names {
  const layers = layersOf(catalog)
  const denies = layers.flatMap(layer => [...layer.policies.values()]).flatMap(({ deny, described }) => [deny, ...described])
  const ofPolicies = new Set(denies.flatMap(rule => [...rule.resources, ...testedIn(rule.condition)]))
  const ofRoles = layers.flatMap(layer => [...layer.roles.values()]).flatMap(role => role.permissions.map(permission => permission.resource))
  const limited: Names['limited'] = new Map()
  for (const name of ofPolicies) getOrCreate(limited, fold(name), () => []).push(name)
  return { all: new Set([...ofPolicies, ...ofRoles]), limited }
}

/**
 * A grant on `*` covers a wrong name too, and no policy sees it. So a name from a URL is held against the stored ones.
 * It is false in another case than a policy's, and throws where a segment that was passed over is the likelier name.
 */
export function createNameCheck(): (catalog: Catalog, type: string, passedOver: readonly string[]) => boolean {
  const cache = new WeakMap<Catalog, Names>()
  return (catalog, type, passedOver) => {
    if (!cache.has(catalog)) cache.set(catalog, namesIn(catalog))
    const { all, limited } = cache.get(catalog)!
    const [missed] = all.has(type) ? [] : passedOver.flatMap(segment => limited.get(fold(decode(segment))) ?? [])
    if (missed) {
      refuse(
        'missing-setup',
        'The inferred resource',
        `no rule names ${kindName(type)}, but a policy names "${missed}", which comes before it in the path. `
        + `Tell the guard its resource, or mount accessMiddleware() above "/${missed}".`,
      )
    }
    return limited.get(fold(type))?.includes(type) ?? true
  }
}
